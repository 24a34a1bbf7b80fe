package krylov

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
)

// A tridiagonal is the symmetric matrix T of the Lanczos iteration. The last entry
// of beta couples it to the next Lanczos vector.
type tridiagonal struct {
	alpha, beta []float64
	scale       float64 // the largest entry
}

func (t *tridiagonal) add(alpha, beta float64) {
	t.alpha, t.beta = append(t.alpha, alpha), append(t.beta, beta)
	t.scale = max(t.scale, math.Abs(alpha), beta)
}

// lowest returns the lowest eigenvalue of sign·T and the norm of the residual of
// its Ritz vector, in time linear in the size of T.
func (t *tridiagonal) lowest(sign float64) (value, residual float64) {
	if t.scale == 0 {
		return 0, 0
	}
	var lapack gonum.Implementation
	k := len(t.alpha)
	d, e := make([]float64, k), make([]float64, k-1)
	factor := func(shift float64) (positive bool) {
		for i, alpha := range t.alpha {
			d[i] = sign*alpha/t.scale - shift
		}
		floats.ScaleTo(e, 1/t.scale, t.beta[:k-1])
		return lapack.Dpttrf(k, d, e)
	}

	// Bisect for the largest shift that leaves the matrix positive definite.
	lo, hi := -4.0, 4.0
	for hi-lo > 1e-10*math.Abs(lo)+epsilon/4 {
		if mid := (lo + hi) / 2; factor(mid) {
			lo = mid
		} else {
			hi = mid
		}
	}

	// Inverse iteration at that shift gives the eigenvector.
	factor(lo - epsilon)
	vector := make([]float64, k)
	vector[0] = 1
	for range 2 {
		lapack.Dpttrs(k, 1, d, e, vector, 1)
		floats.Scale(1/floats.Norm(vector, 2), vector)
	}
	return hi * t.scale, t.beta[k-1] * math.Abs(vector[k-1])
}
