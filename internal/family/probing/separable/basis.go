package separable

import "github.com/matprobe/matprobe/internal/kernel/vec"

// A Product multiplies x into dst.
type Product = func(env *vec.Env, dst, x []float64)

// A Basis is a layout with its functions of ξ. Each operator is the filter
// followed by a term of [Basis.Sum].
type Basis struct {
	Layout
	// Filter sets dst = Gx. The two may be the same vector. G is symmetric.
	Filter Product
	// Single means that the filter works in float32.
	Single bool
	// Partner, if not nil, pairs the real gₖ that make up the complex functions
	// (gₖ ± i·g_Partner[k])/√2. A gₖ that stands alone is its own partner.
	Partner []int

	grid    []int
	gains   []*Multiplier // the gₖ, unless they are shifts
	samples []float64     // the eⱼ one after another, unless they are sines and cosines
}

// NewShifts returns the Fourier basis with the layout of [NewLayout].
func NewShifts(shape []int, modes, terms int, star bool, filter Product) *Basis {
	return &Basis{Layout: NewLayout(shape, modes, terms, star), Filter: filter, grid: shape}
}

// NewGains returns the basis of sines and cosines times the given gₖ.
func NewGains(shape []int, modes int, gains []*Multiplier) *Basis {
	b := NewShifts(shape, modes, 1, false, (*vec.Env).Copy)
	b.shifts, b.distinct, b.gains = make([]offset, len(gains)), true, gains
	return b
}

// NewSampled returns the basis of the eⱼ, given one after another on the grid, times the gₖ.
func NewSampled(shape []int, samples []float64, gains []*Multiplier) *Basis {
	b := NewGains(shape, 1, gains)
	b.modes[2], b.samples = len(samples)/b.Size(), samples
	return b
}

// Shape returns that of the grid. The slice is the basis's own.
func (b *Basis) Shape() []int { return b.grid }

// Trigonometric reports whether the eⱼ are sines and cosines.
func (b *Basis) Trigonometric() bool { return b.samples == nil }

// Sum returns the product with Σ cᵢBᵢ less its filter, or with the transpose of
// that. The two arguments of the product must not overlap.
func (b *Basis) Sum(env *vec.Env, c []float64, transpose bool) Product {
	if b.gains == nil {
		return NewStencil(env, &b.Layout, c, transpose).Apply
	}
	if transpose {
		return newGainSum(env, b, c).applyTranspose
	}
	return newGainSum(env, b, c).apply
}
