package precond

import (
	"context"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/choose"

	"github.com/matprobe/matprobe/krylov"
)

// Jacobi is the inverse of the diagonal of A.
type Jacobi struct{ base }

// NewJacobi returns the Jacobi preconditioner of a. The grid may be nil.
//
// The diagonal comes from a method Diagonal(dst []float64) error if a has one,
// or from its rows if it is [krylov.Sparse], and otherwise from probing. A type that
// embeds a sparse operator of this module is read by its rows, as those can be checked.
// On a grid that takes at most 3ᵈ+1 products, and is
// exact if a couples only cells that touch. With no grid it takes at most 240,
// and is exact for most sparse matrices. If further products do not confirm it, as for a
// dense kernel, C is a multiple of the identity. A zero on the diagonal is replaced by
// the largest magnitude there.
func NewJacobi(a krylov.Operator, g *fdgrid.Grid) (*Jacobi, error) {
	return NewJacobiContext(context.Background(), a, g)
}

// NewJacobiContext is [NewJacobi] with a context, which can end the set-up, and limit its
// threads ([krylov.WithMaxThreads]).
func NewJacobiContext(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (*Jacobi, error) {
	return build[Jacobi](ctx, choose.Jacobi, a, g, choose.Options{})
}
