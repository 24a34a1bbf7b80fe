package lsq

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/kernel/dense"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// zeroSingular is the greatest relative singular value, with columns of norm 1,
// that is put down to rounding.
const zeroSingular = 1e-13

// A Solution is the least-squares solution of least norm.
type Solution struct {
	X    []float64
	Rank int
	// Cond returns cond(L), leaving out the null space.
	Cond func() float64
}

// Refine improves x, a solution of the normal equations, given the function
// x ↦ Lᵀ(t − Lx). It stops when the corrections no longer shrink, and reports
// whether they had by then become negligible.
func (f *Factor) Refine(env *vec.Env, x []float64, gradient func(x []float64) ([]float64, error)) (converged bool, err error) {
	const maxSteps = 10
	last := math.Inf(1)
	for range maxSteps {
		g, err := gradient(x)
		if err != nil {
			return false, err
		}
		step := f.Solve(env, g)
		size := f.weightedNorm(step)
		if !(size < last/2) {
			break
		}
		floats.Add(x, step)
		if last = size; size <= 1e-14*f.weightedNorm(x) {
			break
		}
	}
	return last <= 1e-9*f.weightedNorm(x), nil
}

// weightedNorm weighs each coefficient by the norm of its column.
func (f *Factor) weightedNorm(x []float64) (norm float64) {
	for i, column := range f.order {
		if f.scale[i] > 0 {
			norm = math.Hypot(norm, x[column]/f.scale[i])
		}
	}
	return norm
}

// AddGram adds the inner products of vectors of one length to a square matrix.
func AddGram(env *vec.Env, gram []float64, vectors [][]float64) {
	const strip = 384
	if len(vectors) == 0 {
		return
	}
	p, n := len(vectors), len(vectors[0])
	packed := vec.New(p * min(n, strip))
	for lo := 0; lo < n; lo += strip {
		width := min(strip, n-lo)
		for i, v := range vectors {
			copy(packed[i*width:][:width], v[lo:])
		}
		dense.MulT(env, gram, packed, packed, p, p, width)
	}
}

// SolveColumns solves the problem with the given columns of L, which it
// overwrites. They are no more than the rows. A well-conditioned L goes through
// the normal equations with refinement, and any other through QR and the SVD.
func SolveColumns(env *vec.Env, columns [][]float64, t []float64) Solution {
	p, norms := len(columns), make([]float64, len(columns))
	for i, column := range columns {
		if norms[i] = env.Norm(column); norms[i] > 0 {
			env.Scale(column, 1/norms[i], column)
		}
	}
	gram := make([]float64, p*p)
	AddGram(env, gram, columns)
	if f := factorizeFull(env, p, gram); f != nil {
		x := make([]float64, p)
		if converged, _ := f.Refine(env, x, func(x []float64) ([]float64, error) { return gradient(env, columns, t, x), nil }); converged {
			floats.Div(x, norms)
			floats.Div(f.scale, norms)
			return Solution{x, p, func() float64 { return f.Cond(env) }}
		}
	}
	return solveSVD(env, columns, t, norms)
}

// gradient returns Lᵀ(t − Lx).
func gradient(env *vec.Env, columns [][]float64, t, x []float64) []float64 {
	residual, g := slices.Clone(t), floats.ScaleTo(make([]float64, len(x)), -1, x)
	env.AddCombination(residual, g, columns)
	env.Dots(g, columns, residual)
	return g
}

// triangularize returns R and Qᵀt for L = QR.
func triangularize(columns [][]float64, t []float64) (*mat.Dense, *mat.VecDense) {
	p, n := len(columns), len(t)
	transposed := blas64.General{Rows: p, Cols: n, Stride: n, Data: slices.Concat(columns...)}
	tau, work, y := make([]float64, p), make([]float64, 64*p+64*64), slices.Clone(t)
	lapack64.Gelqf(transposed, tau, work, len(work))
	lapack64.Ormlq(blas.Left, blas.NoTrans, transposed, tau, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: y}, work, len(work))
	r := mat.NewDense(p, p, nil)
	for j := range p {
		for i := range j + 1 {
			r.Set(i, j, transposed.Data[j*n+i])
		}
	}
	return r, mat.NewVecDense(p, y[:p])
}

// solveSVD takes the columns of L after their division by the norms.
func solveSVD(env *vec.Env, columns [][]float64, t, norms []float64) Solution {
	p := len(columns)
	var r *mat.Dense
	var y *mat.VecDense
	var svd mat.SVD
	factorised := false
	env.Aside(func() { r, y = triangularize(columns, t) })
	env.Aside(func() { factorised = floats.Max(norms) > 0 && svd.Factorize(r, mat.SVDFull) })
	if !factorised {
		return Solution{make([]float64, p), 0, func() float64 { return 1 }}
	}
	rank, x, divisors := svd.Rank(zeroSingular), make([]float64, p), slices.Clone(norms)
	for i, norm := range norms {
		if norm == 0 {
			divisors[i] = floats.Max(norms)
		}
	}
	svd.SolveVecTo(mat.NewVecDense(p, x), y, rank)
	floats.Div(x, divisors)
	var v mat.Dense
	svd.VTo(&v)
	null := make([]float64, (p-rank)*p)
	for i := range p - rank {
		floats.Div(mat.Col(null[i*p:][:p], rank+i, &v), divisors)
	}
	newNullSpace(env, null, p).remove(env, x)
	r.Apply(func(_, j int, v float64) float64 { return v * norms[j] }, r)
	return Solution{x, rank, func() float64 {
		var svd mat.SVD
		if !svd.Factorize(r, mat.SVDNone) {
			return math.NaN()
		}
		values := svd.Values(nil)
		return values[0] / values[rank-1]
	}}
}
