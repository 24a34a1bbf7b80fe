package bands

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A pair is the spectra of a probe u and of v = ρAρ·u.
type pair struct{ u, v []float64 }

func (p pair) uu() (x, y []float64) { return p.u, p.u }
func (p pair) uv() (x, y []float64) { return p.u, p.v }
func (p pair) vv() (x, y []float64) { return p.v, p.v }

// A prober multiplies by A/scale + shift, whitened with what is known of its symbol.
type prober struct {
	*vec.Env
	*space
	Settings
	a            *core.Map
	scale, shift float64
	symbol       []float64 // the logarithm of the mean symbol, by orbit
	root         []float64 // ρ, by slot
	singular     bool      // whether A maps the constants to zero
	drawn        uint64
	x, y         []float64
}

func newProber(a *core.Map, s *space, settings Settings) *prober {
	p := &prober{
		Env: a.Env, space: s, Settings: settings, a: a, symbol: make([]float64, len(s.orbits)),
		root: vec.New(s.slots), x: vec.New(s.size()), y: vec.New(s.size()),
	}
	for i, o := range s.orbitOf {
		if o >= 0 {
			p.root[i] = 1
		}
	}
	return p
}

func (p *prober) newPair() pair { return pair{vec.New(p.slots), vec.New(p.slots)} }

// fewWaves is the size below which two probes of signs alone might agree, and hide an asymmetry.
const fewWaves = 64

// draw fills a pair from a new probe. Its spectrum has random signs and one size,
// so that a symbol that does not vary in space is measured without noise.
func (p *prober) draw(to pair) error {
	p.drawn++
	p.Rademacher(to.u, p.Seed, p.drawn)
	if p.size() < fewWaves {
		p.Gaussian(to.v, p.Seed, ^p.drawn)
		p.AddScaled(to.u, 0.2, to.v)
	}
	if p.singular {
		to.u[p.slot(wave{})] = 0
	}
	return p.respond(to)
}

// respond sets v from u, after taking the null space out of u.
func (p *prober) respond(to pair) error {
	p.Mul(to.v, to.u, p.root)
	p.inverse(p.Env, p.x, to.v)
	if err := p.filter(p.x); err != nil {
		return err
	}
	if p.NullSpace != nil {
		p.forward(p.Env, to.u, p.x)
		divide(p.Env, to.u, p.root)
	}
	if err := p.a.Probe(p.y, p.x); err != nil {
		return err
	}
	if err := p.filter(p.y); err != nil {
		return err
	}
	if norm := p.Norm(p.y); p.scale == 0 && norm > 0 {
		p.scale = norm / p.Norm(p.x)
	}
	if p.scale > 0 {
		p.Combine(p.y, 1/p.scale, p.y, p.shift, p.x)
	}
	p.forward(p.Env, to.v, p.y)
	p.Mul(to.v, to.v, p.root)
	return nil
}

func (p *prober) filter(x []float64) error {
	if p.NullSpace == nil {
		return nil
	}
	if err := inspect.Remove(p.Env, p.NullSpace, x); err != nil {
		return err
	}
	return core.Finite(p.Env, "a probe without its null space", x, nil)
}

// divide sets x to x/root, and to 0 in the padding.
func divide(env *vec.Env, x, root []float64) {
	env.Range(len(x), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if root[i] > 0 {
				x[i] /= root[i]
			} else {
				x[i] = 0
			}
		}
	})
}

// rewhiten takes up a change in the symbol, and restates the pairs in its terms.
func (p *prober) rewhiten(pairs []pair) {
	floor := slices.Max(p.symbol) + math.Log(resolution)
	roots := make([]float64, len(p.symbol))
	p.Range(len(roots), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			p.symbol[i] = max(p.symbol[i], floor)
			roots[i] = math.Exp(-p.symbol[i] / 2)
		}
	})
	w := p.work.Get()
	defer p.work.Put(w)
	change := w.spectrum
	p.Zero(change)
	p.spread(p.Env, change, roots)
	divide(p.Env, change, p.root)
	p.Mul(p.root, p.root, change)
	for _, pair := range pairs {
		divide(p.Env, pair.u, change)
		p.Mul(pair.v, pair.v, change)
	}
}

// moments returns Σ x·y over the pairs and each orbit.
func (p *prober) moments(pairs []pair, factors func(pair) (x, y []float64)) []float64 {
	w := p.work.Get()
	defer p.work.Put(w)
	p.Zero(w.spectrum)
	for _, pair := range pairs {
		x, y := factors(pair)
		p.MulAdd(w.spectrum, x, y)
	}
	return p.collect(w.spectrum)
}

// refine multiplies the symbol by the gain that the pairs show.
func (p *prober) refine(pairs []pair) {
	uu, vv := p.moments(pairs, pair.uu), p.moments(pairs, pair.vv)
	if vv[0] <= resolution*resolution*slices.Max(vv) && len(vv) > 1 {
		p.singular = true
	}
	if p.singular {
		uu[0], vv[0] = 0, 0 // The constants take the symbol of the longest waves.
	}
	p.AddScaled(p.symbol, 1, p.gain(p.Env, uu, vv))
	p.rewhiten(pairs)
}
