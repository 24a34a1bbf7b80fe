package bands

import (
	"cmp"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family/lattice"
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
	a            *inspect.Subject
	scale, shift float64
	symbol       []float64 // the logarithm of the mean symbol, by orbit
	root         []float64 // ρ, by slot
	singular     bool      // whether A maps the constants to zero
	drawn        uint64
	x, y         []float64
}

func newProber(a *inspect.Subject, s *space, settings Settings) *prober {
	p := &prober{
		Env: a.Env, space: s, Settings: settings, a: a, symbol: make([]float64, len(s.orbits)),
		root: vec.New(s.Slots), x: vec.New(s.Size()), y: vec.New(s.Size()),
	}
	for i, o := range s.orbitOf {
		if o >= 0 {
			p.root[i] = 1
		}
	}
	return p
}

func (p *prober) newPair() pair { return pair{vec.New(p.Slots), vec.New(p.Slots)} }

// draw fills a pair from a new probe. Its spectrum has random signs and one size,
// so that a symbol that does not vary in space is measured without noise.
func (p *prober) draw(to pair) error {
	p.drawn++
	p.Rademacher(to.u, p.Seed, p.drawn)
	p.a.Unsettle(to.u, p.Seed, ^p.drawn)
	if p.singular {
		to.u[p.Slot(lattice.Wave{})] = 0
	}
	return p.respond(to)
}

// respond sets v from u, after taking the null space out of u.
func (p *prober) respond(to pair) error {
	p.Mul(to.v, to.u, p.root)
	p.Inverse(p.Env, p.x, to.v)
	if err := p.filter(p.x); err != nil {
		return err
	}
	if p.NullSpace != nil {
		p.Forward(p.Env, to.u, p.x)
		divide(p.Env, to.u, p.root)
	}
	if err := p.a.Probe(p.y, p.x); err != nil {
		return err
	}
	if err := p.filter(p.y); err != nil {
		return err
	}
	p.take(to.v, p.x, p.y)
	return nil
}

// take sets v from the response y to x.
func (p *prober) take(v, x, y []float64) {
	if norm := p.Norm(y); p.scale == 0 && norm > 0 {
		if p.scale = norm / p.Norm(x); p.a.Negative {
			p.scale = -p.scale
		}
	}
	p.Combine(p.y, 1/cmp.Or(p.scale, 1), y, p.shift, x)
	p.Forward(p.Env, v, p.y)
	p.Mul(v, v, p.root)
}

// adopt fills a pair of the first stage from a product that was taken before.
func (p *prober) adopt(to pair, from inspect.Pair) {
	p.Forward(p.Env, to.u, from.U)
	p.take(to.v, from.U, from.V)
	size := math.Sqrt(float64(p.Size())) / p.Norm(to.u)
	p.Scale(to.u, size, to.u)
	p.Scale(to.v, size, to.v)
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
	w := p.Work.Get()
	defer p.Work.Put(w)
	change := w.Spectrum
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
	w := p.Work.Get()
	defer p.Work.Put(w)
	p.Zero(w.Spectrum)
	for _, pair := range pairs {
		x, y := factors(pair)
		p.MulAdd(w.Spectrum, x, y)
	}
	return p.collect(w.Spectrum)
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
