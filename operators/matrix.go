package operators

import (
	"cmp"
	"sync"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// A Matrix is an operator that holds its own copy of a stored matrix. [FromCSR] and
// [FromMatrix] make one.
//
// A matrix that couples only neighbours on a grid of 1 to 3 dimensions, in C order, is stored
// and multiplied as a stencil, and the preconditioners need not be told its grid. They and the
// solvers also see through its form: rows that only fix a value, signs, and the scales of rows.
type Matrix struct {
	linear
	stored
	entries *inspect.Entries
}

func newMatrix(e *inspect.Entries) *Matrix {
	n, k := e.Size(), e.Kernel
	m, transpose := &Matrix{stored: stored{k, n}, entries: e}, k.Apply
	if !e.Traits().Symmetric {
		transposed := sync.OnceValue(func() *stencil.Sparse { return stencil.Copy(vec.Default, k, n).Transpose() })
		transpose = func(env *vec.Env, dst, x []float64) { transposed().Apply(env, dst, x) }
	}
	m.linear = newLinear(m, n, k, transpose)
	m.offer = core.Also(m.offer, e)
	return m
}

// Traits reports Symmetric if A equals Aᵀ up to rounding, and Positive if it is
// also diagonally dominant. Other positive matrices are not recognised.
func (m *Matrix) Traits() krylov.Traits { return cmp.Or(m.entries, &inspect.Entries{}).Traits() }

// NullSpace returns the constants if every row and column sums to 0 up to rounding, that of
// a file with 6 digits or more included. A symmetric matrix may fall into parts that are not
// coupled: each whose rows sum to 0, an empty row included, then has a constant of its own.
// The result is nil otherwise. If scaled rows give A and Aᵀ different null spaces, the solvers
// still know both.
func (m *Matrix) NullSpace() krylov.NullSpace {
	return cmp.Or(m.entries, &inspect.Entries{}).NullSpace()
}
