package lsq

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/dense"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Pivots of the equilibrated matrix, whose diagonal is 1.
const (
	// trustedPivot is the least for which a factorisation without pivoting is believed.
	trustedPivot = 1e-7
	// zeroPivot is the greatest that is put down to rounding.
	zeroPivot = 1e-11
)

// A Factor is a factorisation of LᵀL.
type Factor struct {
	// lower is the Cholesky factor for the columns of L in the given order, after
	// each was multiplied by its scale. The first rank of them are independent.
	lower []float64
	order []int
	scale []float64
	rank  int
	null  *nullSpace
}

// Rank returns the numerical rank of L.
func (f *Factor) Rank() int { return f.rank }

// Factorize factors the p×p matrix LᵀL. It overwrites what gram returns, of which it
// reads the lower triangle, and calls it again if L is nearly rank deficient.
func Factorize(env *vec.Env, p int, gram func() []float64) *Factor {
	if f := factorizeFull(env, p, gram()); f != nil {
		return f
	}
	f := newFactor(p, gram())
	f.rank = pivotedCholesky(env, f.lower, f.order, zeroPivot)
	scale := slices.Clone(f.scale)
	for i, column := range f.order {
		f.scale[i] = scale[column]
	}
	f.null = newNullSpace(env, f.nullVectors(env), p)
	return f
}

// factorizeFull returns nil unless L clearly has full rank.
func factorizeFull(env *vec.Env, p int, matrix []float64) *Factor {
	f := newFactor(p, matrix)
	if pivot, ok := dense.Cholesky(env, matrix, p); !ok || pivot < trustedPivot {
		return nil
	}
	return f
}

// newFactor scales the columns of L to norm 1, with the scale 0 for a zero column.
func newFactor(p int, matrix []float64) *Factor {
	f := &Factor{lower: matrix, order: make([]int, p), scale: make([]float64, p), rank: p}
	for i := range p {
		f.order[i] = i
		row := matrix[i*p:][:i+1]
		if row[i] > 0 {
			f.scale[i] = 1 / math.Sqrt(row[i])
		}
		simd.Mul(row, row, f.scale[:i+1])
		simd.Affine(row, f.scale[i], row, 0)
	}
	return f
}

// Solve returns the solution of least norm, given Lᵀt.
func (f *Factor) Solve(env *vec.Env, rhs []float64) []float64 {
	y, x := make([]float64, len(rhs)), make([]float64, len(rhs))
	for i, column := range f.order[:f.rank] {
		y[i] = rhs[column] * f.scale[i]
	}
	f.divide(y[:f.rank])
	simd.Mul(y, y, f.scale)
	f.null.remove(env, y)
	for i, column := range f.order {
		x[column] = y[i]
	}
	return x
}

// row returns row i of the factor, up to the diagonal.
func (f *Factor) row(i int) []float64 { return f.lower[i*len(f.order):][:i+1] }

// multiply multiplies x by the equilibrated matrix of the independent columns.
func (f *Factor) multiply(x []float64) {
	for i, v := range x {
		x[i] = 0
		simd.Combine(x[:i+1], v, f.row(i), 1, x)
	}
	for i := len(x) - 1; i >= 0; i-- {
		x[i] = simd.Dot(f.row(i), x)
	}
}

// divide divides x by the equilibrated matrix of the independent columns.
func (f *Factor) divide(x []float64) {
	for i := range x {
		x[i] = (x[i] - simd.Dot(x[:i], f.row(i))) / f.row(i)[i]
	}
	f.divideTranspose(x)
}

// divideTranspose divides each x by the transposed factor, in one pass over that.
func (f *Factor) divideTranspose(xs ...[]float64) {
	for i := f.rank - 1; i >= 0; i-- {
		row := f.row(i)
		for _, x := range xs {
			x[i] /= row[i]
			simd.Combine(x[:i], -x[i], row, 1, x)
		}
	}
}
