package krylov

import "math"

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

// solve returns the y that attains it, and overwrites g.
func (f *hessenberg) solve() []float64 {
	y := f.g[:len(f.columns)]
	for j := len(y) - 1; j >= 0; j-- {
		y[j] /= f.columns[j][j]
		for i, r := range f.columns[j][:j] {
			y[i] -= r * y[j]
		}
	}
	return y
}
