// Package simd holds the single-threaded kernels.
package simd

import "math"

// Dot returns Σ x·y.
func Dot(x, y []float64) (s float64) {
	for i := range x {
		s += x[i] * y[i]
	}
	return s
}

// Sum returns Σ x.
func Sum(x []float64) (s float64) {
	for i := range x {
		s += x[i]
	}
	return s
}

// MaxAbs returns max |x|.
func MaxAbs(x []float64) (s float64) {
	for i := range x {
		s = max(s, math.Abs(x[i]))
	}
	return s
}

// Affine sets dst = a·x + c.
func Affine(dst []float64, a float64, x []float64, c float64) {
	for i := range dst {
		dst[i] = a*x[i] + c
	}
}

// Combine sets dst = a·x + b·y.
func Combine(dst []float64, a float64, x []float64, b float64, y []float64) {
	for i := range dst {
		dst[i] = a*x[i] + b*y[i]
	}
}

// Mul sets dst = x·y.
func Mul(dst, x, y []float64) {
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

// MulAdd adds x·y to dst.
func MulAdd(dst, x, y []float64) {
	for i := range dst {
		dst[i] += x[i] * y[i]
	}
}

// Faces2 applies a five-point stencil.
func Faces2(dst, x, xl0, wl0, xu0, wu0, xl1, wl1, xu1, wu1 []float64) {
	for i := range dst {
		c := x[i]
		dst[i] = wl0[i]*(c-xl0[i]) + wu0[i]*(c-xu0[i]) + wl1[i]*(c-xl1[i]) + wu1[i]*(c-xu1[i])
	}
}
