package vec

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
)

// The operations here run several kernels on a block while it is in the cache,
// and so cost one pass over memory.

// NormSum returns ‖x‖₂ and Σ x.
func (e *Env) NormSum(x []float64) (norm, sum float64) {
	return e.measure(x, func(_, _ int) {})
}

// AffineNorm sets dst = a·x + c and returns ‖dst‖₂.
func (e *Env) AffineNorm(dst []float64, a float64, x []float64, c float64) float64 {
	return e.normOf(dst, e.SumRange(len(dst), func(lo, hi int) float64 {
		d := dst[lo:hi]
		simd.Affine(d, a, x[lo:hi], c)
		return simd.Dot(d, d)
	}))
}

// SubtractFrom sets dst = (x + c) − dst and returns ‖dst‖₂.
func (e *Env) SubtractFrom(dst, x []float64, c float64) float64 {
	return e.normOf(dst, e.SumRange(len(dst), func(lo, hi int) float64 {
		d := dst[lo:hi]
		simd.Combine(d, 1, x[lo:hi], -1, d)
		if c != 0 {
			simd.Affine(d, 1, d, c)
		}
		return simd.Dot(d, d)
	}))
}

// AddScaledNormSum adds a·x to dst and returns ‖dst‖₂ and Σ dst.
func (e *Env) AddScaledNormSum(dst []float64, a float64, x []float64) (norm, sum float64) {
	return e.measure(dst, func(lo, hi int) { simd.Combine(dst[lo:hi], a, x[lo:hi], 1, dst[lo:hi]) })
}

// AddCombinationNormDot adds Σ c[j]·xs[j] to dst and returns ‖dst‖₂ and Σ dst·xs[0].
func (e *Env) AddCombinationNormDot(dst, c []float64, xs [][]float64) (norm, dot float64) {
	squares, dot := e.sumPairs(len(dst), func(lo, hi int) [2]float64 {
		d := dst[lo:hi]
		simd.AddCombination(d, c, xs, lo)
		return [2]float64{simd.Dot(d, d), simd.Dot(d, xs[0][lo:hi])}
	})
	return e.normOf(dst, squares), dot
}

// Dot2 returns Σ x·y and Σ x·z.
func (e *Env) Dot2(x, y, z []float64) (xy, xz float64) {
	return e.sumPairs(len(x), func(lo, hi int) [2]float64 {
		return [2]float64{simd.Dot(x[lo:hi], y[lo:hi]), simd.Dot(x[lo:hi], z[lo:hi])}
	})
}

// measure calls update on each block of x, and returns the norm and sum of the result.
func (e *Env) measure(x []float64, update func(lo, hi int)) (norm, sum float64) {
	squares, sum := e.sumPairs(len(x), func(lo, hi int) [2]float64 {
		update(lo, hi)
		return [2]float64{simd.Dot(x[lo:hi], x[lo:hi]), simd.Sum(x[lo:hi])}
	})
	return e.normOf(x, squares), sum
}

func (e *Env) sumPairs(n int, body func(lo, hi int) [2]float64) (first, second float64) {
	s := par.ReduceRange(e.Team, n, body, func(a, b [2]float64) [2]float64 { return [2]float64{a[0] + b[0], a[1] + b[1]} })
	if e.Peers != nil {
		both := []float64{s[0], s[1]}
		e.Peers.Sum(both)
		return both[0], both[1]
	}
	return s[0], s[1]
}

// normOf returns ‖x‖₂ from Σ x², unless that sum is out of the safe range.
func (e *Env) normOf(x []float64, squares float64) float64 {
	if squares > 0x1p-900 && squares < 0x1p900 {
		return math.Sqrt(squares)
	}
	return e.Norm(x)
}
