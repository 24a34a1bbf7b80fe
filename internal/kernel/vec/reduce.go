package vec

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
)

// Dot returns Σ x·y.
func Dot(x, y []float64) float64 {
	return par.Sum(len(x), func(lo, hi int) float64 { return simd.Dot(x[lo:hi], y[lo:hi]) })
}

// Dots sets dst[j] = Σ xs[j]·y, in one pass over memory.
func Dots(dst []float64, xs [][]float64, y []float64) {
	clear(dst)
	copy(dst, par.ReduceRange(len(y), func(lo, hi int) []float64 {
		partial := make([]float64, len(xs))
		for j, x := range xs {
			partial[j] = simd.Dot(x[lo:hi], y[lo:hi])
		}
		return partial
	}, func(a, b []float64) []float64 {
		simd.Combine(a, 1, a, 1, b)
		return a
	}))
}

// Sum returns Σ x.
func Sum(x []float64) float64 {
	return par.Sum(len(x), func(lo, hi int) float64 { return simd.Sum(x[lo:hi]) })
}

// MaxAbs returns max |x|. It may overlook a NaN.
func MaxAbs(x []float64) float64 {
	return par.ReduceRange(len(x), func(lo, hi int) float64 { return simd.MaxAbs(x[lo:hi]) }, math.Max)
}

// Norm returns ‖x‖₂ without overflow or underflow.
func Norm(x []float64) float64 {
	squares := Dot(x, x)
	if math.IsNaN(squares) || squares > 0x1p-900 && squares < 0x1p900 {
		return math.Sqrt(squares)
	}
	largest := MaxAbs(x)
	if largest == 0 || math.IsInf(largest, 0) {
		return largest
	}
	return largest * math.Sqrt(par.Sum(len(x), func(lo, hi int) (s float64) {
		for _, v := range x[lo:hi] {
			v /= largest
			s += v * v
		}
		return s
	}))
}

// FirstNonFinite returns the index of the first NaN or infinity in x, or -1.
func FirstNonFinite(x []float64) int {
	if IsFinite(Sum(x)) {
		return -1
	}
	return slices.IndexFunc(x, func(v float64) bool { return !IsFinite(v) })
}

// IsFinite reports whether v is neither NaN nor infinite.
func IsFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
