package operators

import (
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/vec"
	"github.com/matprobe/matprobe/krylov"
)

// A Matrix is an operator that holds its own sparse copy of a stored matrix.
// [FromCSR] and [FromMatrix] make one.
type Matrix struct {
	rows, transposed *rows
	traits           krylov.Traits
	nullSpace        krylov.NullSpace
	copies           *vec.Pool[[]float64]
}

// newMatrix finds out what a few passes over the entries can prove.
func newMatrix(r *rows) *Matrix {
	m := &Matrix{rows: r, transposed: r.transpose(), copies: vec.NewVectorPool(r.size())}
	singular, dominant := r.rowProperties()
	if r.equal(m.transposed) {
		m.transposed = r
		m.traits = krylov.Traits{Symmetric: true, Positive: dominant} // by Gershgorin's theorem
	} else if singular {
		// The solvers project b with the null space, so it must be that of Aᵀ too.
		singular, _ = m.transposed.rowProperties()
	}
	if singular {
		m.nullSpace = krylov.Constants{}
	}
	return m
}

// Size returns the number of rows and columns.
func (m *Matrix) Size() int {
	if m.rows == nil {
		return 0
	}
	return m.rows.size()
}

// Apply sets dst = Ax.
func (m *Matrix) Apply(dst, x []float64) error {
	return multiply(dst, x, m.Size(), m.copies, m.rows.apply)
}

// ApplyTranspose sets dst = Aᵀx.
func (m *Matrix) ApplyTranspose(dst, x []float64) error {
	return multiply(dst, x, m.Size(), m.copies, m.transposed.apply)
}

// MulVecTo sets dst to Ax or Aᵀx for gonum's linsolve. An empty dst is resized.
// As no error can be returned, vectors of the wrong length fill dst with NaN.
func (m *Matrix) MulVecTo(dst *mat.VecDense, trans bool, x mat.Vector) { mulVecTo(dst, m, trans, x) }

// Traits reports Symmetric if A equals Aᵀ up to rounding, and Positive if it is
// also diagonally dominant. Other positive matrices are not recognised.
func (m *Matrix) Traits() krylov.Traits { return m.traits }

// NullSpace returns the constants if every row and column sums to 0 up to
// rounding, and nil otherwise. No other null vector is looked for.
func (m *Matrix) NullSpace() krylov.NullSpace { return m.nullSpace }

// Diagonal sets dst to the diagonal of A.
func (m *Matrix) Diagonal(dst []float64) error {
	if err := checkDiagonal(dst, m.Size()); err != nil {
		return err
	}
	for i := range dst {
		dst[i] = m.rows.diagonal(i)
	}
	return nil
}
