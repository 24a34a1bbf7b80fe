package precond_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

// columnsOf returns the matrix of a product.
func columnsOf(t *testing.T, n int, apply func(dst, x []float64) error) *mat.Dense {
	t.Helper()
	m, unit, column := mat.NewDense(n, n, nil), make([]float64, n), make([]float64, n)
	for j := range n {
		unit[j] = 1
		require.NoError(t, apply(column, unit))
		m.SetCol(j, column)
		unit[j] = 0
	}
	return m
}

func funcOf(m mat.Matrix, factor float64) *operators.Func {
	n, _ := m.Dims()
	return must(operators.FromFunc(n, func(dst, x []float64) {
		mat.NewVecDense(n, dst).MulVec(m, mat.NewVecDense(n, x))
		floats.Scale(factor, dst)
	}, nil))
}

type describedProduct interface {
	krylov.Operator
	krylov.Transposer
	krylov.Describer
}

// checkTraits holds a preconditioner's transpose and traits against its matrix, which it returns.
func checkTraits(t *testing.T, c describedProduct) *mat.Dense {
	t.Helper()
	m := columnsOf(t, c.Size(), c.Apply)
	near := func(other mat.Matrix) {
		var difference mat.Dense
		difference.Sub(m.T(), other)
		require.LessOrEqual(t, difference.Norm(1), 1e-9*m.Norm(1))
	}
	if near(columnsOf(t, c.Size(), c.ApplyTranspose)); c.Traits().Symmetric {
		near(m)
	}
	if c.Traits().Positive {
		require.True(t, new(mat.Cholesky).Factorize(mat.NewSymDense(c.Size(), m.RawMatrix().Data)), "C is positive")
	}
	return m
}

// spreadOf returns the ratio of the extreme moduli of the eigenvalues of CA.
func spreadOf(t *testing.T, c, a mat.Matrix) float64 {
	var product mat.Dense
	var eigen mat.Eigen
	product.Mul(c, a)
	require.True(t, eigen.Factorize(&product, mat.EigenNone))
	moduli := make([]float64, len(eigen.Values(nil)))
	cmplxs.Abs(moduli, eigen.Values(nil))
	return slices.Max(moduli) / slices.Min(moduli)
}

// laplacianPower returns (1 − Δ)ˢ on a grid, with its walls.
func laplacianPower(t *testing.T, g *fdgrid.Grid, s float64) *mat.Dense {
	n := g.Size()
	l := columnsOf(t, n, must(operators.NewElliptic(g, slices.Repeat([]float64{1}, n), &operators.EllipticSettings{Shift: 1})).Apply)
	var power mat.SymDense
	require.NoError(t, power.PowPSD(mat.NewSymDense(n, l.RawMatrix().Data), s))
	return mat.DenseCopyOf(&power)
}

func productOf(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}
