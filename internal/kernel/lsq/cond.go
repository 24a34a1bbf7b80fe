package lsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// lanczosSteps finds the top of a spectrum to about three digits, even with no gap.
const lanczosSteps = 48

// Cond estimates cond(L) in O(p²) operations. If L is rank deficient, it is that
// of a largest independent set of columns, and 1 if L is zero.
func (f *Factor) Cond(env *vec.Env) float64 {
	n := f.rank
	if n == 0 {
		return 1
	}
	scale := slices.Clone(f.scale[:n])
	floats.Scale(1/floats.Max(scale), scale)
	largest := SpectralRadius(env, n, func(x []float64) {
		floats.Div(x, scale)
		f.multiply(x)
		floats.Div(x, scale)
	})
	overSmallest := SpectralRadius(env, n, func(x []float64) {
		floats.Mul(x, scale)
		f.divide(x)
		floats.Mul(x, scale)
	})
	return max(1, math.Sqrt(largest*overSmallest))
}

// SpectralRadius runs the Lanczos iteration on a symmetric matrix that multiplies in place.
func SpectralRadius(env *vec.Env, n int, multiply func(x []float64)) float64 {
	steps := min(n, lanczosSteps)
	tridiagonal := mat.NewSymDense(steps+1, nil)
	var basis [][]float64
	var size float64 // of the matrix; alpha alone is no measure, as it vanishes in a null space
	v, parts := make([]float64, n), make([]float64, steps)
	env.Gaussian(v, 0, 0)
	for i := range steps {
		floats.Scale(1/env.Norm(v), v)
		basis = append(basis, slices.Clone(v))
		multiply(v)
		alpha := env.Dot(v, basis[i])
		if !vec.IsFinite(alpha) {
			return math.NaN()
		}
		tridiagonal.SetSym(i, i, alpha)
		for range 2 {
			env.Dots(parts[:i+1], basis, v)
			floats.Scale(-1, parts)
			env.AddCombination(v, parts[:i+1], basis)
		}
		beta := env.Norm(v)
		if size = max(size, math.Abs(alpha), beta); beta <= 1e-10*size || i == steps-1 {
			break
		}
		tridiagonal.SetSym(i, i+1, beta)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(tridiagonal, false) {
		return math.NaN()
	}
	return env.MaxAbs(eigen.Values(nil))
}
