package operators

import (
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// A Matrix is an operator that holds its own sparse copy of a stored matrix.
// [FromCSR] and [FromMatrix] make one.
type Matrix struct {
	linear
	stored
	traits    krylov.Traits
	nullSpace krylov.NullSpace
}

// newMatrix finds out what a few passes over the entries can prove.
func newMatrix(r *stencil.Sparse) *Matrix {
	m, transposed := &Matrix{stored: stored{r, r.Size()}}, r.Transpose()
	singular, dominant := r.RowProperties()
	if r.Equal(transposed) {
		transposed = r
		m.traits = krylov.Traits{Symmetric: true, Positive: dominant} // by Gershgorin's theorem
		m.nullSpace = r.NullSpace()
	} else if singular {
		// The solvers project b with the null space, so it must be that of Aᵀ too.
		if singular, _ = transposed.RowProperties(); singular {
			m.nullSpace = krylov.Constants{}
		}
	}
	m.linear = newLinear(m, r.Size(), r, transposed.Apply)
	return m
}

// Traits reports Symmetric if A equals Aᵀ up to rounding, and Positive if it is
// also diagonally dominant. Other positive matrices are not recognised.
func (m *Matrix) Traits() krylov.Traits { return m.traits }

// NullSpace returns the constants if every row and column sums to 0 up to
// rounding. A symmetric matrix may fall into parts that are not coupled: each whose
// rows sum to 0, an empty row included, then has a constant of its own. No other
// null vector is looked for, and the result is nil if none is found.
func (m *Matrix) NullSpace() krylov.NullSpace { return m.nullSpace }
