package krylov

// An Operator is a square real matrix A that is known by its products.
//
// An operator may also be a [Transposer], a [Singular], a [Describer] or [Sparse].
type Operator interface {
	// Size returns the number of rows and columns.
	Size() int
	// Apply sets dst = Ax and leaves x unchanged. The solvers pass a
	// zeroed dst that does not overlap x.
	Apply(dst, x []float64) error
}

// A Preconditioner is a cheap approximation C of the inverse of an operator.
//
// A preconditioner may also be a [Transposer] or a [Describer].
type Preconditioner interface {
	// Apply sets dst = Cx and leaves x unchanged. The solvers pass a
	// zeroed dst that does not overlap x.
	Apply(dst, x []float64) error
}

// A Transposer can multiply by its transpose. A wrapper that only sometimes can
// returns an error that matches [errors.ErrUnsupported].
type Transposer interface {
	ApplyTranspose(dst, x []float64) error
}

// A Sparse operator supplies its rows, so that preconditioners need not probe for them,
// and need no grid. The method is that of gonum's mat.RowNonZeroDoer.
//
// The rows are checked against one product. If they disagree with Apply, as they may for a
// type that embeds another operator, the entries are probed for in their pattern. Rows that
// cannot be read, as an index is out of range or the method panics, count as not supplied.
type Sparse interface {
	// DoRowNonZero calls fn for each nonzero entry of row i, in any order. Entries in the
	// same column add up. A set-up never calls it concurrently.
	DoRowNonZero(i int, fn func(i, j int, v float64))
}

// A Singular operator knows its null space.
type Singular interface {
	// NullSpace returns the null space, or nil if there is none.
	NullSpace() NullSpace
}

// A NullSpace is the subspace that an operator maps to zero.
type NullSpace interface {
	// Dim returns the dimension of the subspace.
	Dim() int
	// Remove subtracts from x its orthogonal projection on the subspace.
	Remove(x []float64) error
}

// A Describer knows its own [Traits], from which the default solver is chosen.
type Describer interface {
	Traits() Traits
}

// Traits are what is known of an operator or a preconditioner. The zero value
// promises only that it is linear.
type Traits struct {
	// Symmetric means that it equals its transpose.
	Symmetric bool
	// Positive means that it is symmetric and has no negative eigenvalue.
	Positive bool
	// Inexact means that it is linear only roughly, as a preconditioner is that
	// works in float32 or iterates inside. It needs a flexible solver.
	Inexact bool

	_ struct{} // literals must name their fields, so that more can be added
}
