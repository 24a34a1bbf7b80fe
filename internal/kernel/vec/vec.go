package vec

import (
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
)

// Copy sets dst = x.
func Copy(dst, x []float64) {
	par.Range(len(dst), func(lo, hi int) { copy(dst[lo:hi], x[lo:hi]) })
}

// Zero sets dst = 0.
func Zero(dst []float64) {
	par.Range(len(dst), func(lo, hi int) { clear(dst[lo:hi]) })
}

// Scale sets dst = a·x.
func Scale(dst []float64, a float64, x []float64) { Affine(dst, a, x, 0) }

// Affine sets dst = a·x + c.
func Affine(dst []float64, a float64, x []float64, c float64) {
	par.Range(len(dst), func(lo, hi int) { simd.Affine(dst[lo:hi], a, x[lo:hi], c) })
}

// Combine sets dst = a·x + b·y.
func Combine(dst []float64, a float64, x []float64, b float64, y []float64) {
	par.Range(len(dst), func(lo, hi int) { simd.Combine(dst[lo:hi], a, x[lo:hi], b, y[lo:hi]) })
}

// AddScaled adds a·x to dst.
func AddScaled(dst []float64, a float64, x []float64) { Combine(dst, a, x, 1, dst) }

// AddCombination adds Σ c[j]·xs[j] to dst, in one pass over memory.
func AddCombination(dst, c []float64, xs [][]float64) {
	par.Range(len(dst), func(lo, hi int) {
		for j, x := range xs {
			simd.Combine(dst[lo:hi], c[j], x[lo:hi], 1, dst[lo:hi])
		}
	})
}

// Mul sets dst = x·y, entry by entry.
func Mul(dst, x, y []float64) {
	par.Range(len(dst), func(lo, hi int) { simd.Mul(dst[lo:hi], x[lo:hi], y[lo:hi]) })
}

// MulAdd adds x·y to dst, entry by entry.
func MulAdd(dst, x, y []float64) {
	par.Range(len(dst), func(lo, hi int) { simd.MulAdd(dst[lo:hi], x[lo:hi], y[lo:hi]) })
}

// RemoveMean subtracts the mean of x from x.
func RemoveMean(x []float64) { Affine(x, 1, x, -Sum(x)/float64(len(x))) }
