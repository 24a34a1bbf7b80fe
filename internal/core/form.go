package core

import (
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// An Operator is a krylov.Operator.
type Operator interface {
	Linear
	Size() int
}

// A Subspace is a krylov.NullSpace.
type Subspace interface {
	Dim() int
	Remove(x []float64) error
}

// A Form is what the entries of A tell a solver beyond its products. Each part may be nil.
type Form struct {
	// Mended is A with the rounding of a file taken off its diagonal, and stands in for it.
	Mended Operator
	// Null is the null space of A.
	Null Subspace
	// Range projects on the range of A, where removing Null does not.
	Range Projector
	*Reduction
}

// A Reduction solves Ax = b by a plainer system K:
//
//	x ≈ Direct·b + Scatter·K⁺·Gather·b.
//
// K lacks the rows of A that only fix a value, and the signs and scales of the others.
type Reduction struct {
	Inner                   Operator
	Direct, Gather, Scatter Multiplier
	// Defect is about the relative error of that formula.
	Defect float64
	// Native means that A is one of our own operators, which is made from K.
	Native bool
}

// A Source is what a preconditioner has learnt of the operator that it was built for.
type Source struct {
	Operator Operator
	Form     *Form
	// Asymmetry is as the function of that name has it, if the set-up has measured it.
	Asymmetry *float64
	// Inner is the preconditioner of K, if the form has a reduction.
	Inner Linear
}

// RowSizes describe a run of rows, of at most a block.
type RowSizes struct {
	// Diagonal is aᵢᵢ. Sum is Σ aᵢⱼ and Size is Σ |aᵢⱼ|, both over j ≠ i.
	Diagonal, Sum, Size []float64
}

// A RowSizer is a kernel that knows the sizes of its rows.
type RowSizer interface {
	// SizeRows describes the rows from lo on.
	SizeRows(dst RowSizes, lo int)
}

// ReduceRows merges what body makes of each block of the n rows of a kernel. It leaves out the peers.
func ReduceRows[T any](env *vec.Env, k RowSizer, n int, body func(rows RowSizes, lo int) T, merge func(a, b T) T) T {
	return par.ReduceRange(env.Team, n, func(lo, hi int) T {
		count, room := hi-lo, env.Borrow(3*(hi-lo))
		defer env.Return(room)
		rows := RowSizes{room[:count], room[count : 2*count], room[2*count:]}
		k.SizeRows(rows, lo)
		return body(rows, lo)
	}, merge)
}
