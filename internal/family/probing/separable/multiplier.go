package separable

import (
	"math/cmplx"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Spectrum is the half of the frequencies of a grid that determines a real field.
type Spectrum struct {
	shape []int
	plan  *fft.Plan
	work  *vec.Pool[[]complex128]
}

// NewSpectrum returns the spectrum of a periodic grid.
func NewSpectrum(env *vec.Env, shape []int) *Spectrum {
	plan := fft.NewPlan(env, shape)
	return &Spectrum{shape, plan, vec.NewPool(func() []complex128 { return make([]complex128, plan.SpectrumLen()) })}
}

// A Multiplier is the real operator g(D).
type Multiplier struct {
	*Spectrum
	// Gain holds g in the order of [fft.Plan].
	Gain []complex128
}

// Multiplier samples g at whole frequencies. It must have g(−ξ) = conj g(ξ), and is
// not called concurrently. A Nyquist frequency stands for both of its signs and
// gets their mean, so that odd symbols vanish there.
func (s *Spectrum) Multiplier(env *vec.Env, g func(xi []float64) complex128) *Multiplier {
	m := &Multiplier{s, make([]complex128, s.plan.SpectrumLen())}
	xi, last := make([]float64, len(s.shape)), len(s.shape)-1
	for i := range m.Gain {
		env.Poll()
		for axis, rest := last, i; axis >= 0; axis-- {
			n, stored := s.shape[axis], s.shape[axis]
			if axis == last {
				stored = n/2 + 1
			}
			k := rest % stored
			if 2*k > n {
				k -= n
			}
			xi[axis], rest = float64(k), rest/stored
		}
		m.Gain[i] = s.meanOverAliases(g, xi, 0)
	}
	return m
}

func (s *Spectrum) meanOverAliases(g func(xi []float64) complex128, xi []float64, from int) complex128 {
	for axis := from; axis < len(xi); axis++ {
		if 2*xi[axis] == float64(s.shape[axis]) {
			plus := s.meanOverAliases(g, xi, axis+1)
			xi[axis] = -xi[axis]
			minus := s.meanOverAliases(g, xi, axis+1)
			xi[axis] = -xi[axis]
			return plus/2 + minus/2
		}
	}
	return g(xi)
}

// Apply sets dst = g(D)x. The two may be the same vector.
func (m *Multiplier) Apply(env *vec.Env, dst, x []float64) {
	s := m.work.Get()
	defer m.work.Put(s)
	m.plan.Forward(env, s, x)
	m.synthesize(env, dst, s, s)
}

// synthesize sets dst to the field with the spectrum g·s, which it leaves in scratch.
func (m *Multiplier) synthesize(env *vec.Env, dst []float64, s, scratch []complex128) {
	env.Range(len(s), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			scratch[i] = m.Gain[i] * s[i]
		}
	})
	m.plan.Inverse(env, dst, scratch)
}

// Norm returns the 2-norm of g over all frequencies.
func (m *Multiplier) Norm(env *vec.Env) float64 {
	n := m.shape[len(m.shape)-1]
	sizes := make([]float64, 0, 2*len(m.Gain))
	for i, g := range m.Gain {
		sizes = append(sizes, cmplx.Abs(g))
		if k := i % (n/2 + 1); k > 0 && 2*k < n {
			sizes = append(sizes, cmplx.Abs(g))
		}
	}
	return env.Norm(sizes)
}

// eachGain puts wₖ = gₖ(D)x in room(k) and visits it, for each k whose room is not nil.
func (b *Basis) eachGain(env *vec.Env, x []float64, room func(k int) []float64, visit func(k int, w []float64)) {
	spectrum := b.gains[0].Spectrum
	s, scratch := spectrum.work.Get(), spectrum.work.Get()
	defer spectrum.work.Put(s)
	defer spectrum.work.Put(scratch)
	spectrum.plan.Forward(env, s, x)
	for k, g := range b.gains {
		if w := room(k); w != nil {
			g.synthesize(env, w, s, scratch)
			visit(k, w)
		}
	}
}

// A gainSum is x ↦ Σₖ fₖ·gₖ(D)x with fₖ = Σⱼ cⱼₖ eⱼ.
type gainSum struct {
	basis  *Basis
	fields [][]float64 // nil where fₖ is zero
}

func newGainSum(env *vec.Env, b *Basis, c []float64) *gainSum {
	n := b.Size()
	s := &gainSum{b, make([][]float64, b.Terms())}
	single, ones := Layout{shape: b.shape, modes: b.modes, shifts: []offset{{}}}, slices.Repeat([]float64{1}, n)
	for k := range s.fields {
		part := c[k*b.functions():][:b.functions()]
		if env.MaxAbs(part) == 0 {
			continue
		}
		s.fields[k] = vec.New(n)
		if b.Trigonometric() {
			NewStencil(env, &single, part, false).Apply(env, s.fields[k], ones)
		} else {
			contract(s.fields[k], b.samples, part)
		}
	}
	return s
}

func (s *gainSum) apply(env *vec.Env, dst, x []float64) {
	w := env.Borrow(len(x))
	defer env.Return(w)
	env.Zero(dst)
	s.basis.eachGain(env, x, func(k int) []float64 {
		if s.fields[k] == nil {
			return nil
		}
		return w
	}, func(k int, w []float64) { env.MulAdd(dst, s.fields[k], w) })
}

func (s *gainSum) applyTranspose(env *vec.Env, dst, x []float64) {
	spectrum := s.basis.gains[0].Spectrum
	total, part := spectrum.work.Get(), spectrum.work.Get()
	defer spectrum.work.Put(total)
	defer spectrum.work.Put(part)
	clear(total)
	for k, f := range s.fields {
		if f == nil {
			continue
		}
		env.Mul(dst, f, x)
		spectrum.plan.Forward(env, part, dst)
		for i, g := range s.basis.gains[k].Gain {
			total[i] += cmplx.Conj(g) * part[i]
		}
	}
	spectrum.plan.Inverse(env, dst, total)
}
