package operators

import (
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// A Matrix is an operator that holds its own sparse copy of a stored matrix.
// [FromCSR] and [FromMatrix] make one.
type Matrix struct {
	rowOffer
	rows, transposed *rows
	traits           krylov.Traits
	nullSpace        krylov.NullSpace
	copies           *vec.Pool[[]float64]
}

// newMatrix finds out what a few passes over the entries can prove.
func newMatrix(r *rows) *Matrix {
	m := &Matrix{rows: r, transposed: r.transpose(), copies: vec.NewVectorPool(r.size())}
	m.rowOffer = stencil.NewRowOffer(m.visitRow, holdsItsRows)
	singular, dominant := r.rowProperties()
	if r.equal(m.transposed) {
		m.transposed = r
		m.traits = krylov.Traits{Symmetric: true, Positive: dominant} // by Gershgorin's theorem
		m.nullSpace = r.nullSpace()
	} else if singular {
		// The solvers project b with the null space, so it must be that of Aᵀ too.
		if singular, _ = m.transposed.rowProperties(); singular {
			m.nullSpace = krylov.Constants{}
		}
	}
	return m
}

func (m *Matrix) visitRow(i int, visit func(column int, value float64)) {
	columns, values := m.rows.row(i)
	for k, j := range columns {
		visit(int(j), values[k])
	}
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
// rounding. A symmetric matrix may fall into parts that are not coupled: each whose
// rows sum to 0, an empty row included, then has a constant of its own. No other
// null vector is looked for, and the result is nil if none is found.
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
