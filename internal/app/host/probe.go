package host

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

// Probe fits an operator on a periodic grid by forward probing, and returns the fit as an operator.
func (c *Call) Probe(h Handle, text string) (Handle, error) {
	c.join(h)
	a, err := take[*operator](c, h, "an operator", reading)
	if err == nil && c.team != nil {
		err = fmt.Errorf("%w: forward probing %w", errors.ErrUnsupported, core.ErrNotDistributed)
	}
	if err := c.agree(err); err != nil {
		return 0, err
	}
	o := parseOptions(text)
	basisSettings := &symbol.BasisSettings{
		Family:     option(o, "basis", symbol.Fourier, symbol.ParseFamily),
		Modes:      option(o, "modes", 0, parseCount),
		Terms:      option(o, "terms", 0, parseCount),
		Correction: symbol.Correction{Order: option(o, "order", 0, parseNumber)},
	}
	settings := &probe.Settings{Probes: option(o, "probes", 0, parseCount), Seed: option(o, "seed", 0, parseSeed), Context: c.ctx}
	if err := cmp.Or(o.check(), needsShape(a.grid != nil)); err != nil {
		return 0, err
	}
	basis, err := symbol.NewBasis(a.grid, basisSettings)
	if err != nil {
		return 0, err
	}
	fit, err := probe.Forward(a.a, basis, settings)
	if err != nil {
		return 0, err
	}
	report := fit.Report()
	facts := description{}.with("misfit", report.Misfit).with("cond", report.Cond).with("rank", report.Rank).
		with("products", fit.Products()).withList("coefficients", fit.Coefficients())
	return c.register(&operator{layout: a.layout, a: fit, facts: facts}, o), nil
}

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, fmt.Errorf("%w: it must be a whole number, 0 or more", krylov.ErrInvalid)
	}
	return seed, nil
}
