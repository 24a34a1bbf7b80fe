package vec

import (
	"github.com/matprobe/matprobe/internal/kernel/simd"
)

// Copy sets dst = x.
func (e *Env) Copy(dst, x []float64) {
	e.Range(len(dst), func(lo, hi int) { copy(dst[lo:hi], x[lo:hi]) })
}

// Zero sets dst = 0.
func (e *Env) Zero(dst []float64) {
	e.Range(len(dst), func(lo, hi int) { clear(dst[lo:hi]) })
}

// Scale sets dst = a·x.
func (e *Env) Scale(dst []float64, a float64, x []float64) { e.Affine(dst, a, x, 0) }

// Affine sets dst = a·x + c.
func (e *Env) Affine(dst []float64, a float64, x []float64, c float64) {
	e.Range(len(dst), func(lo, hi int) { simd.Affine(dst[lo:hi], a, x[lo:hi], c) })
}

// Combine sets dst = a·x + b·y.
func (e *Env) Combine(dst []float64, a float64, x []float64, b float64, y []float64) {
	e.Range(len(dst), func(lo, hi int) { simd.Combine(dst[lo:hi], a, x[lo:hi], b, y[lo:hi]) })
}

// AddScaled adds a·x to dst.
func (e *Env) AddScaled(dst []float64, a float64, x []float64) { e.Combine(dst, a, x, 1, dst) }

// AddCombination adds Σ c[j]·xs[j] to dst, in one pass over memory.
func (e *Env) AddCombination(dst, c []float64, xs [][]float64) {
	e.Range(len(dst), func(lo, hi int) { simd.AddCombination(dst[lo:hi], c, xs, lo) })
}

// Mul sets dst = x·y, entry by entry.
func (e *Env) Mul(dst, x, y []float64) {
	e.Range(len(dst), func(lo, hi int) { simd.Mul(dst[lo:hi], x[lo:hi], y[lo:hi]) })
}

// MulAdd adds x·y to dst, entry by entry.
func (e *Env) MulAdd(dst, x, y []float64) {
	e.Range(len(dst), func(lo, hi int) { simd.MulAdd(dst[lo:hi], x[lo:hi], y[lo:hi]) })
}

// RemoveMean subtracts the mean of x from x.
func (e *Env) RemoveMean(x []float64) { e.Affine(x, 1, x, -e.Sum(x)/float64(e.Total(len(x)))) }
