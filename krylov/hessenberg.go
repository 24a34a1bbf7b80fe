package krylov

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A hessenberg is the least-squares problem min ‖βe₁ − Hy‖ of GMRES. Givens
// rotations turn it into the triangular Ry = g as the columns of H arrive.
type hessenberg struct {
	columns  [][]float64 // of R
	cos, sin []float64
	g        []float64
	largest  float64 // entry of R
}

// add takes over the next column of H. It refuses one that depends on the others
// to working precision.
func (f *hessenberg) add(h []float64) bool {
	k := len(f.columns)
	for i := range k {
		h[i], h[i+1] = f.cos[i]*h[i]+f.sin[i]*h[i+1], f.cos[i]*h[i+1]-f.sin[i]*h[i]
		f.largest = max(f.largest, math.Abs(h[i]))
	}
	pivot := math.Hypot(h[k], h[k+1])
	if f.largest = max(f.largest, pivot); pivot <= 16*epsilon*f.largest {
		return false
	}
	cos, sin := h[k]/pivot, h[k+1]/pivot
	h[k] = pivot
	f.columns, f.cos, f.sin = append(f.columns, h), append(f.cos, cos), append(f.sin, sin)
	f.g = append(f.g, -sin*f.g[k])
	f.g[k] *= cos
	return true
}

// residual returns the least value of ‖βe₁ − Hy‖.
func (f *hessenberg) residual() float64 { return math.Abs(f.g[len(f.columns)]) }

// solve returns the y that attains it. Rounding adds about ε‖H‖‖y‖ to the true
// residual. If H is so near to singular that this matters, y is cut down to the
// leading columns that give the least sum of the two.
func (f *hessenberg) solve() []float64 {
	noise := func(y []float64) float64 { return epsilon * f.largest * floats.Norm(y, 2) }
	best := f.solveLeading(len(f.columns))
	if noise(best) < 1e-4*floats.Norm(f.g, 2) {
		return best
	}
	least := math.Inf(1)
	for k := 1; k <= len(f.columns); k++ {
		y := f.solveLeading(k)
		if bound := floats.Norm(f.g[k:], 2) + noise(y); bound < least {
			best, least = y, bound
		}
	}
	return best
}

// solveLeading solves the problem of the first k columns by back substitution.
func (f *hessenberg) solveLeading(k int) []float64 {
	y := slices.Clone(f.g[:k])
	for j := k - 1; j >= 0; j-- {
		y[j] /= f.columns[j][j]
		floats.AddScaled(y[:j], -y[j], f.columns[j][:j])
	}
	return y
}
