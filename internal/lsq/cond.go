package lsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/vec"
)

// lanczosSteps finds the top of a spectrum to about three digits, even with no gap.
const lanczosSteps = 48

// Cond estimates cond(L) in O(p²) operations. If L is rank deficient, it is that
// of a largest independent set of columns, and 1 if L is zero.
func (s *Solution) Cond() float64 {
	n := s.Rank()
	if n == 0 {
		return 1
	}
	scale := slices.Clone(s.scale[:n])
	floats.Scale(1/floats.Max(scale), scale)
	largest := topEigenvalue(n, func(x []float64) {
		v := blas64.Vector{N: n, Inc: 1, Data: x}
		floats.Div(x, scale)
		blas64.Trmv(blas.Trans, s.factor, v)
		blas64.Trmv(blas.NoTrans, s.factor, v)
		floats.Div(x, scale)
	})
	overSmallest := topEigenvalue(n, func(x []float64) {
		floats.Mul(x, scale)
		s.solve(x)
		floats.Mul(x, scale)
	})
	return max(1, math.Sqrt(largest*overSmallest))
}

// topEigenvalue runs the Lanczos iteration on a positive matrix that multiplies in place.
func topEigenvalue(n int, multiply func(x []float64)) float64 {
	steps := min(n, lanczosSteps)
	tridiagonal := mat.NewSymDense(steps+1, nil)
	var basis [][]float64
	v := make([]float64, n)
	vec.Gaussian(v, 0, 0)
	for i := range steps {
		floats.Scale(1/vec.Norm(v), v)
		basis = append(basis, slices.Clone(v))
		multiply(v)
		alpha := vec.Dot(v, basis[i])
		tridiagonal.SetSym(i, i, alpha)
		for range 2 {
			for _, b := range basis {
				vec.AddScaled(v, -vec.Dot(v, b), b)
			}
		}
		beta := vec.Norm(v)
		if beta <= 1e-10*alpha || i == steps-1 {
			break
		}
		tridiagonal.SetSym(i, i+1, beta)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(tridiagonal, false) {
		return math.NaN()
	}
	return floats.Max(eigen.Values(nil))
}
