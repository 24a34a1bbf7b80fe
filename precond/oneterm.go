package precond

import (
	"cmp"
	"context"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/krylov"
)

// OneTermSettings control [NewOneTerm].
type OneTermSettings struct {
	// Seed selects the probes.
	Seed uint64
	// Context, if not nil, can end the set-up, and limit its threads ([krylov.WithMaxThreads]).
	Context context.Context

	_ struct{} // literals must name their fields, so that more can be added
}

// OneTerm suits an operator whose symbol is close to one product a(x)·g(ξ), with both factors smooth,
// positive and unknown: a fractional diffusion, a plate, a Dirichlet-to-Neumann map.
//
// With G the multiplier g, it inverts the better of √a·G·√a and √G·a·√G, and is then symmetric
// positive definite. If A is not symmetric it inverts a·G or G·a, and goes with GMRES. A product costs
// one FFT pair, or two for √G·a·√G.
type OneTerm struct{ base }

// NewOneTerm fits both factors from two products with a, on a grid with any walls. The set-up takes the
// time of some tens of FFT pairs. A null space that a declares is filtered out of every product with C.
func NewOneTerm(a krylov.Operator, g *fdgrid.Grid, settings *OneTermSettings) (*OneTerm, error) {
	s := cmp.Or(settings, &OneTermSettings{})
	return build[OneTerm](s.Context, choose.OneTerm, a, g, choose.Options{Seed: s.Seed})
}

// Misfit returns how far A is from the one term, from 0 to 1, with every octave of frequencies
// counted alike. Above about 0.2, [Bands] is likely to be better.
func (o *OneTerm) Misfit() float64 { return o.built.Inverse().Symbol.Misfit }
