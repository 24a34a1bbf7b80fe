package bands

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/internal/medium"
	"github.com/matprobe/matprobe/internal/par"
	"github.com/matprobe/matprobe/internal/vec"
	"github.com/matprobe/matprobe/krylov"
)

// tolerance is the relative asymmetry or negativity that passes for rounding, that of float32 included.
const tolerance = 1e-5

// A pair is the spectra of a probe u and of v = ρAρ·u.
type pair struct{ u, v []float64 }

// A prober multiplies by A/scale + shift, whitened with what is known of its symbol.
type prober struct {
	*space
	Settings
	a            krylov.Operator
	scale, shift float64
	symbol       []float64 // the logarithm of the mean symbol, by orbit
	root         []float64 // ρ, by slot
	singular     bool      // whether A maps the constants to zero
	drawn        uint64
	x, y         []float64
}

func newProber(a krylov.Operator, s *space, settings Settings) *prober {
	p := &prober{
		space: s, Settings: settings, a: a, symbol: make([]float64, len(s.orbits)),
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

// draw fills a pair from a new probe. Its spectrum has random signs and one size,
// so that a symbol that does not vary in space is measured without noise.
func (p *prober) draw(to pair) error {
	p.drawn++
	vec.Rademacher(to.u, p.Seed, p.drawn)
	if p.singular {
		to.u[p.slot(wave{})] = 0
	}
	return p.respond(to)
}

// respond sets v from u, after taking the null space out of u.
func (p *prober) respond(to pair) error {
	vec.Mul(to.v, to.u, p.root)
	p.inverse(p.x, to.v)
	if err := p.filter(p.x); err != nil {
		return err
	}
	if p.NullSpace != nil {
		p.forward(to.u, p.x)
		divide(to.u, p.root)
	}
	if err := estimate.Product(p.a, p.y, p.x); err != nil {
		return err
	}
	if err := p.filter(p.y); err != nil {
		return err
	}
	if norm := vec.Norm(p.y); p.scale == 0 && norm > 0 {
		p.scale = norm / vec.Norm(p.x)
	}
	if p.scale > 0 {
		vec.Combine(p.y, 1/p.scale, p.y, p.shift, p.x)
	}
	p.forward(to.v, p.y)
	vec.Mul(to.v, to.v, p.root)
	return nil
}

func (p *prober) filter(x []float64) error {
	if p.NullSpace == nil {
		return nil
	}
	if err := p.NullSpace.Remove(x); err != nil {
		return fmt.Errorf("removing the null space: %w", err)
	}
	return check.Finite("a probe without its null space", x, nil)
}

// divide sets x to x/root, and to 0 in the padding.
func divide(x, root []float64) {
	par.Range(len(x), func(lo, hi int) {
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
	par.Range(len(roots), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			p.symbol[i] = max(p.symbol[i], floor)
			roots[i] = math.Exp(-p.symbol[i] / 2)
		}
	})
	w := p.work.Get()
	defer p.work.Put(w)
	change := w.spectrum
	vec.Zero(change)
	p.spread(change, roots)
	divide(change, p.root)
	vec.Mul(p.root, p.root, change)
	for _, pair := range pairs {
		divide(pair.u, change)
		vec.Mul(pair.v, pair.v, change)
	}
}

// moments returns Σ x·y over the pairs and each orbit.
func (p *prober) moments(pairs []pair, factors func(pair) (x, y []float64)) []float64 {
	w := p.work.Get()
	defer p.work.Put(w)
	vec.Zero(w.spectrum)
	for _, pair := range pairs {
		x, y := factors(pair)
		vec.MulAdd(w.spectrum, x, y)
	}
	return p.collect(w.spectrum)
}

// refine multiplies the symbol by the gain that the pairs show.
func (p *prober) refine(pairs []pair) {
	uu := p.moments(pairs, func(q pair) (x, y []float64) { return q.u, q.u })
	vv := p.moments(pairs, func(q pair) (x, y []float64) { return q.v, q.v })
	if vv[0] <= resolution*resolution*slices.Max(vv) && len(vv) > 1 {
		p.singular = true
	}
	if p.singular {
		uu[0], vv[0] = 0, 0 // The constants take the symbol of the longest waves.
	}
	vec.AddScaled(p.symbol, 1, p.gain(uu, vv))
	p.rewhiten(pairs)
}

// checkSymmetry compares u₁·v₂ with u₂·v₁.
func checkSymmetry(p, q pair) error {
	size := (vec.Norm(p.u)*vec.Norm(q.v) + vec.Norm(q.u)*vec.Norm(p.v)) / math.Sqrt(float64(len(p.u)))
	if math.Abs(vec.Dot(p.u, q.v)-vec.Dot(q.u, p.v)) > 10*tolerance*size {
		return fmt.Errorf("%w: bands needs a symmetric operator; the family probe takes any", medium.ErrUnsuited)
	}
	return nil
}

// checkSign reports a pair with u·v < 0, which proves that A is not positive.
func checkSign(p pair) error {
	if uv, uu := vec.Dot2(p.u, p.v, p.u); uv < -tolerance*uu {
		return fmt.Errorf("%w: bands needs a positive operator, but x·Ax < 0 for a probe", medium.ErrUnsuited)
	}
	return nil
}

// challenge spends a product on a probe that is suspected of u·v < 0, unless it is zero.
func (p *prober) challenge(suspect pair) error {
	if vec.MaxAbs(suspect.u) == 0 {
		return nil
	}
	if err := p.respond(suspect); err != nil {
		return err
	}
	return checkSign(suspect)
}

// opposed reports whether a response points away from its probe.
func opposed(uu, uv, vv float64) bool { return uv < 0 && uv*uv > 0.5*uu*vv }

// checkWaves challenges A with the waves that it seems to reverse.
func (p *prober) checkWaves(pairs []pair, spare pair) error {
	vec.Zero(spare.u)
	sums := [3]profile{p.newProfile(), p.newProfile(), p.newProfile()}
	for i, factors := range []func(pair) (x, y []float64){
		func(q pair) (x, y []float64) { return q.u, q.u },
		func(q pair) (x, y []float64) { return q.u, q.v },
		func(q pair) (x, y []float64) { return q.v, q.v },
	} {
		for j, sum := range p.moments(pairs, factors) {
			sums[i].add(p.orbits[j].octave, sum)
		}
	}
	reversed := make([]float64, len(p.orbits))
	for i, o := range p.orbits {
		if opposed(sums[0].at(o.octave), sums[1].at(o.octave), sums[2].at(o.octave)) {
			reversed[i] = 1
		}
	}
	p.spread(spare.u, reversed)
	vec.Mul(spare.u, spare.u, pairs[0].u)
	return p.challenge(spare)
}

// checkPlaces challenges A with the part of a probe in the places and bands where it seems to be negative.
func (p *prober) checkPlaces(bands []*band, probe []float64, spare pair) error {
	vec.Zero(spare.u)
	for _, b := range bands {
		if slices.Min(b.uv) >= 0 {
			continue
		}
		w := b.work.Get()
		b.analyse(w, probe)
		for i := range w.field {
			if !opposed(b.uu[i], b.uv[i], b.vv[i]) {
				w.field[i] = 0
			}
		}
		b.synthesise(spare.u, w)
		b.work.Put(w)
	}
	return p.challenge(spare)
}
