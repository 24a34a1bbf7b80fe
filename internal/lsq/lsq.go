// Package lsq solves least-squares problems min ‖Lc − t‖ from their normal equations.
package lsq

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/dense"
	"github.com/matprobe/matprobe/internal/simd"
)

// Pivots of the equilibrated matrix, whose diagonal is 1.
const (
	// trustedPivot is the least for which a factorisation without pivoting is believed.
	trustedPivot = 1e-7
	// zeroPivot is the greatest that is put down to rounding.
	zeroPivot = 1e-11
)

// A Solution is the least-squares solution of least norm.
type Solution struct {
	X []float64
	// factor is the Cholesky factor for a largest independent set of the
	// columns of L, after each was multiplied by its scale.
	factor blas64.Triangular
	scale  []float64
}

// Rank returns the numerical rank of L.
func (s *Solution) Rank() int { return s.factor.N }

// Solve solves the equations LᵀL·c = Lᵀt. It overwrites what equations returns,
// of which it reads the lower triangle, and calls it again if L is nearly rank deficient.
func Solve(equations func() (matrix, rhs []float64)) *Solution {
	matrix, x := equations()
	p, scale := len(x), equilibrate(matrix, x)
	if pivot, ok := dense.Cholesky(matrix, p); !ok || pivot < trustedPivot {
		return solvePivoted(equations())
	}
	dense.CholeskySolve(matrix, p, x)
	simd.Mul(x, x, scale)
	return &Solution{x, lower(matrix, p, p), scale}
}

func lower(data []float64, n, stride int) blas64.Triangular {
	return blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: n, Stride: stride, Data: data}
}

// equilibrate scales the columns of L to norm 1 and returns the factors, with 0 for a zero column.
func equilibrate(matrix, rhs []float64) []float64 {
	p := len(rhs)
	scale := make([]float64, p)
	for i := range scale {
		row := matrix[i*p:][:i+1]
		if row[i] > 0 {
			scale[i] = 1 / math.Sqrt(row[i])
		}
		simd.Mul(row, row, scale[:i+1])
		simd.Affine(row, scale[i], row, 0)
	}
	simd.Mul(rhs, rhs, scale)
	return scale
}

// solvePivoted reveals the rank by Cholesky factorisation with complete pivoting.
func solvePivoted(matrix, rhs []float64) *Solution {
	p, scale := len(rhs), equilibrate(matrix, rhs)
	order := make([]int, p)
	symmetric := blas64.Symmetric{Uplo: blas.Lower, N: p, Stride: p, Data: matrix}
	_, rank, _ := lapack64.Pstrf(symmetric, order, zeroPivot, make([]float64, 2*p))
	s := &Solution{make([]float64, p), lower(matrix, rank, p), make([]float64, p)}
	if rank == 0 {
		return s
	}
	y := make([]float64, p)
	for i, column := range order {
		y[i], s.scale[i] = rhs[column], scale[column]
	}
	clear(y[rank:])
	s.solve(y[:rank])
	simd.Mul(y, y, s.scale)
	if rank < p {
		s.removeNullSpace(y)
	}
	for i, column := range order {
		s.X[column] = y[i]
	}
	return s
}

// solve divides x by the equilibrated matrix of the independent columns.
func (s *Solution) solve(x []float64) {
	v := blas64.Vector{N: len(x), Inc: 1, Data: x}
	blas64.Trsv(blas.NoTrans, s.factor, v)
	blas64.Trsv(blas.Trans, s.factor, v)
}

// removeNullSpace projects y, in pivot order, off the null space of L. Each
// dependent column, less its combination of the independent ones, is a null vector.
func (s *Solution) removeNullSpace(y []float64) {
	p, rank := len(y), s.Rank()
	null := mat.NewDense(p-rank, p, nil)
	for i := rank; i < p; i++ {
		v := null.RawRowView(i - rank)
		v[i] = -1
		if s.scale[i] != 0 {
			copy(v[:rank], s.factor.Data[i*p:])
			blas64.Trsv(blas.Trans, s.factor, blas64.Vector{N: rank, Inc: 1, Data: v})
			simd.Mul(v[:rank], v[:rank], s.scale[:rank])
			simd.Affine(v[:rank], 1/s.scale[i], v[:rank], 0)
		}
	}
	// With N = LQ, the first entries of Qy are the part of y in the null space.
	n, tau, work := null.RawMatrix(), make([]float64, p-rank), make([]float64, 64*p)
	column := blas64.General{Rows: p, Cols: 1, Stride: 1, Data: y}
	lapack64.Gelqf(n, tau, work, len(work))
	lapack64.Ormlq(blas.Left, blas.NoTrans, n, tau, column, work, len(work))
	clear(y[:p-rank])
	lapack64.Ormlq(blas.Left, blas.Trans, n, tau, column, work, len(work))
}
