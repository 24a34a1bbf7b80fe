package separable

import (
	"math"
	"math/cmplx"

	"github.com/matprobe/matprobe/internal/kernel/dense"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/lsq"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Functions returns the number of eⱼ.
func (b *Basis) Functions() int { return b.functions() }

// Weights returns the factor for each eⱼ that makes the sines and cosines a
// unitary image of the complex exponentials: √2 for each axis on which it waves.
func (b *Basis) Weights() []float64 {
	weights := make([]float64, b.functions())
	for j := range weights {
		weights[j] = 1
		for axis, rest := 2, j; axis >= 0 && b.Trigonometric(); axis-- {
			if m := frequency(rest % b.modes[axis]); m > 0 && 2*m != b.shape[axis] {
				weights[j] *= math.Sqrt2
			}
			rest /= b.modes[axis]
		}
	}
	return weights
}

// InnerX returns the matrix of the means of eⱼ·eⱼ′, after weighting.
func (b *Basis) InnerX(env *vec.Env) []float64 {
	count := b.functions()
	inner := make([]float64, count*count)
	if b.Trigonometric() {
		for j := range count {
			inner[j*(count+1)] = 1
		}
		return inner
	}
	dense.MulT(env, inner, b.samples, b.samples, count, count, b.Size())
	env.Scale(inner, 1/float64(b.Size()), inner)
	return inner
}

// Gain returns the products with gₖ(D), the filter included, and with its
// transpose. Their arguments must not overlap.
func (b *Basis) Gain(env *vec.Env, k int) (apply, transpose func(dst, x []float64)) {
	alone, w := NewShifts(b.grid, 1, 1, false, nil), vec.New(b.Size())
	alone.shifts = b.shifts[k:][:1]
	if b.gains != nil {
		alone.gains = b.gains[k:][:1]
	}
	forward, backward := alone.Sum(env, []float64{1}, false), alone.Sum(env, []float64{1}, true)
	return func(dst, x []float64) { b.Filter(env, w, x); forward(env, dst, w) },
		func(dst, x []float64) { backward(env, w, x); b.Filter(env, dst, w) }
}

// Group returns the real gₖ whose squared moduli have that of complex function k as their mean.
func (b *Basis) Group(k int) []int {
	if b.Partner == nil || b.Partner[k] == k {
		return []int{k}
	}
	return []int{k, b.Partner[k]}
}

// InnerXi returns the matrix of the sums of conj(gₖ)·gₖ′ over ξ, and the greatest
// modulus of each complex gₖ. Both come from the responses to an impulse.
func (b *Basis) InnerXi(env *vec.Env) (inner, peaks []float64) {
	n, terms := b.Size(), b.Terms()
	impulse, kernels := vec.New(n), make([][]float64, terms)
	impulse[0] = 1
	for k := range kernels {
		apply, _ := b.Gain(env, k)
		kernels[k] = vec.New(n)
		apply(kernels[k], impulse)
	}
	inner, peaks = make([]float64, terms*terms), make([]float64, terms)
	lsq.AddGram(env, inner, kernels)
	env.Scale(inner, float64(n), inner)

	plan := fft.NewPlan(env, b.grid)
	gain, moduli := make([]complex128, plan.SpectrumLen()), make([]float64, plan.SpectrumLen())
	for k := range peaks {
		clear(moduli)
		for _, member := range b.Group(k) {
			plan.Forward(env, gain, kernels[member])
			for i, g := range gain {
				moduli[i] = math.Hypot(moduli[i], cmplx.Abs(g))
			}
		}
		peaks[k] = env.MaxAbs(moduli) / math.Sqrt(float64(len(b.Group(k))))
	}
	return inner, peaks
}

// Moduli returns the numbers of enough complex gₖ to show every modulus |gₖ(ξ)|.
func (b *Basis) Moduli() (ks []int) {
	for k := range max(1, len(b.gains)) {
		if b.Partner == nil || b.Partner[k] >= k {
			ks = append(ks, k)
		}
	}
	return ks
}
