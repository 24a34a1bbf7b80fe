package bands

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

func fit(a *inspect.Subject, s *space, settings Settings) (*Inverse, error) {
	env, p := a.Env, newProber(a, s, settings)
	if _, ok := settings.NullSpace.(krylov.Constants); ok && s.Cycles(0, 0)+s.Cycles(1, 0)+s.Cycles(2, 0) == 0 {
		p.NullSpace, p.singular = nil, true
	}
	pairs, spare := []pair{p.newPair(), p.newPair()}, p.newPair()
	if err := p.measureSymbol(pairs); err != nil {
		return nil, err
	}
	if err := p.checkWaves(pairs, spare); err != nil {
		return nil, err
	}
	pilot := p.newPilot(env, pairs)
	bias := pilot.bias(p.space)
	env.Range(len(p.symbol), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			p.symbol[i] += bias.at(p.orbits[i].octave)
		}
	})
	p.rewhiten(pairs)

	rings := pilot.rings()
	bands := p.newBands(env, rings, settings.Wedges)
	if err := p.fitFields(bands, pairs); err != nil {
		return nil, err
	}
	if err := p.checkPlaces(bands, pairs[0].u, spare); err != nil {
		return nil, err
	}
	return p.finish(bands, len(rings)), nil
}

// measureSymbol runs the first two stages, and leaves the pairs of the second.
func (p *prober) measureSymbol(pairs []pair) error {
	earlier := p.a.Pairs()
	for stage := range leastProbes / len(pairs) {
		for i, pair := range pairs {
			// The response to an earlier probe holds for A, and so not for PAP.
			if stage == 0 && i < len(earlier) && p.NullSpace == nil {
				p.adopt(pair, earlier[i])
			} else if err := p.draw(pair); err != nil {
				return err
			}
		}
		if stage == 0 {
			if err := p.checkFirst(pairs); err != nil {
				return err
			}
		}
		p.refine(pairs)
		if stage == 0 && p.Damping > 0 {
			p.damp()
		}
	}
	return nil
}

// checkFirst tests the pairs that are not whitened, in which rounding is not amplified.
func (p *prober) checkFirst(pairs []pair) error {
	if p.scale == 0 && p.Size() == 1 {
		p.scale = 1
	}
	if p.scale == 0 || !vec.IsFinite(1/p.scale) {
		return fmt.Errorf("%w: the operator maps the probes to zero", core.ErrUnsuited)
	}
	return cmp.Or(checkSymmetry(p.Env, pairs[0], pairs[1]), checkSign(p.Env, pairs[0]), checkSign(p.Env, pairs[1]))
}

// damp adds a part of the symbol's peak to the operator.
func (p *prober) damp() {
	p.shift = p.Damping * math.Exp(slices.Max(p.symbol))
	for i, value := range p.symbol {
		p.symbol[i] = math.Log(math.Exp(value) + p.shift)
	}
	p.rewhiten(nil)
}

// fitFields runs the third stage, on the given pairs and on new ones that take their place.
func (p *prober) fitFields(bands []*band, pairs []pair) error {
	count := p.Probes - leastProbes + len(pairs)
	for i := range count {
		pair := pairs[i%len(pairs)]
		if i >= len(pairs) {
			if err := p.draw(pair); err != nil {
				return err
			}
		}
		for _, b := range bands {
			b.observe(p.Env, pair.u, pair.v)
		}
	}
	for _, b := range bands {
		b.fit(p.Env, p.space, count)
	}
	return nil
}

// finish folds ρ into the windows and the operator's scale into the fields.
func (p *prober) finish(bands []*band, rings int) *Inverse {
	grid := p.Lattice
	c := &Inverse{Order: p.order(p.symbol), Rings: rings, Bands: len(bands), Cost: 1, grid: grid, bands: bands}
	c.spectra = vec.NewPool(func() [2][]float64 { return [2][]float64{vec.New(grid.Slots), vec.New(grid.Slots)} })
	for _, b := range bands {
		b.restrict(p.Env, b.window, p.root)
		p.Scale(b.field, 1/math.Abs(p.scale), b.field)
		b.uu, b.uv, b.vv = nil, nil, nil
		c.Cost += float64(b.Size()) / float64(grid.Size())
	}
	return c
}
