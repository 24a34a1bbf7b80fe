package vec

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/simd"
)

// SumRange adds body over the blocks [lo, hi) that cover [0, n), and over the processes.
func (e *Env) SumRange(n int, body func(lo, hi int) float64) float64 {
	return peers.Total(e.Peers, par.ReduceRange(e.Team, n, body, func(a, b float64) float64 { return a + b }))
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
	e.Peers.Sum(dst)
}

// Sum returns Σ x.
func (e *Env) Sum(x []float64) float64 {
	return e.SumRange(len(x), func(lo, hi int) float64 { return simd.Sum(x[lo:hi]) })
}

// MaxAbs returns max |x|. It may overlook a NaN.
func (e *Env) MaxAbs(x []float64) float64 {
	return e.Peers.Greatest(par.ReduceRange(e.Team, len(x), func(lo, hi int) float64 { return simd.MaxAbs(x[lo:hi]) }, math.Max))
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

// FirstNonFinite is [Env.IndexFunc] for a NaN or an infinity.
func (e *Env) FirstNonFinite(x []float64) int {
	if IsFinite(e.Sum(x)) {
		return -1
	}
	return e.IndexFunc(x, func(v float64) bool { return !IsFinite(v) })
}

// IndexFunc returns the index in the whole vector of the first entry that meets a condition, or -1.
func (e *Env) IndexFunc(x []float64, meets func(v float64) bool) int {
	first := math.Inf(1)
	if i := slices.IndexFunc(x, meets); i >= 0 {
		first = float64(e.Offset() + i)
	}
	if first = e.Peers.Least(first); math.IsInf(first, 1) {
		return -1
	}
	return int(first)
}

// At returns entry i of the whole vector.
func (e *Env) At(x []float64, i int) (value float64) {
	if i -= e.Offset(); i >= 0 && i < len(x) {
		value = x[i]
	}
	return peers.Total(e.Peers, value)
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
