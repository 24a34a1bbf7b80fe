package vec

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
)

// SumRange adds body over the blocks [lo, hi) that cover [0, n), and over the processes.
func (e *Env) SumRange(n int, body func(lo, hi int) float64) float64 {
	return e.add(par.ReduceRange(e.Team, n, body, func(a, b float64) float64 { return a + b }))
}

// add returns the sum of v over the processes.
func (e *Env) add(v float64) float64 {
	if e.Peers == nil {
		return v
	}
	values := []float64{v}
	e.Peers.Sum(values)
	return values[0]
}

// Dot returns Σ x·y.
func (e *Env) Dot(x, y []float64) float64 {
	return e.SumRange(len(x), func(lo, hi int) float64 { return simd.Dot(x[lo:hi], y[lo:hi]) })
}

// Dots sets dst[j] = Σ xs[j]·y, in one pass over memory.
func (e *Env) Dots(dst []float64, xs [][]float64, y []float64) {
	clear(dst)
	copy(dst, par.ReduceRange(e.Team, len(y), func(lo, hi int) []float64 {
		partial := make([]float64, len(xs))
		for j, x := range xs {
			partial[j] = simd.Dot(x[lo:hi], y[lo:hi])
		}
		return partial
	}, func(a, b []float64) []float64 {
		simd.Combine(a, 1, a, 1, b)
		return a
	}))
	if e.Peers != nil {
		e.Peers.Sum(dst)
	}
}

// Sum returns Σ x.
func (e *Env) Sum(x []float64) float64 {
	return e.SumRange(len(x), func(lo, hi int) float64 { return simd.Sum(x[lo:hi]) })
}

// MaxAbs returns max |x|. It may overlook a NaN.
func (e *Env) MaxAbs(x []float64) float64 {
	largest := par.ReduceRange(e.Team, len(x), func(lo, hi int) float64 { return simd.MaxAbs(x[lo:hi]) }, math.Max)
	if e.Peers != nil {
		return e.Peers.Max(largest)
	}
	return largest
}

// Norm returns ‖x‖₂ without overflow or underflow.
func (e *Env) Norm(x []float64) float64 {
	squares := e.Dot(x, x)
	if math.IsNaN(squares) || squares > 0x1p-900 && squares < 0x1p900 {
		return math.Sqrt(squares)
	}
	largest := e.MaxAbs(x)
	if largest == 0 || math.IsInf(largest, 0) {
		return largest
	}
	return largest * math.Sqrt(e.SumRange(len(x), func(lo, hi int) (s float64) {
		for _, v := range x[lo:hi] {
			v /= largest
			s += v * v
		}
		return s
	}))
}

// FirstNonFinite returns the index of the first NaN or infinity in x, or -1.
func (e *Env) FirstNonFinite(x []float64) int {
	if IsFinite(e.Sum(x)) {
		return -1
	}
	return slices.IndexFunc(x, func(v float64) bool { return !IsFinite(v) })
}

// IsFinite reports whether v is neither NaN nor infinite.
func IsFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// DotRoot returns √|Σ x·y| with the sign of the sum, even where the sum itself is out of range.
func (e *Env) DotRoot(x, y []float64) float64 {
	dot, unit := e.Dot(x, y), 1.0
	if size := math.Abs(dot); !(size > 0x1p-900 && size < 0x1p900) {
		if a, b := e.MaxAbs(x), e.MaxAbs(y); a > 0 && b > 0 {
			unit = math.Sqrt(a) * math.Sqrt(b)
			dot = e.SumRange(len(x), func(lo, hi int) (sum float64) {
				for i := lo; i < hi; i++ {
					sum += x[i] / a * (y[i] / b)
				}
				return sum
			})
		}
	}
	return math.Copysign(unit*math.Sqrt(math.Abs(dot)), dot)
}
