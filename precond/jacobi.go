package precond

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// Jacobi is the inverse of the diagonal of A.
type Jacobi struct{ base }

// NewJacobi returns the Jacobi preconditioner of a. The grid may be nil.
//
// The diagonal comes from a method Diagonal(dst []float64) error if a has one,
// and otherwise from probing. On a grid that takes at most 3ᵈ products, and is
// exact if a couples only cells that touch. With no grid it takes at most 240,
// and is exact for most sparse matrices. A zero on the diagonal is replaced by
// the largest magnitude there.
func NewJacobi(a krylov.Operator, g *fdgrid.Grid) (*Jacobi, error) {
	counted, err := estimate.OnOptionalGrid(a, g)
	if err != nil {
		return nil, err
	}
	var shape []int
	if g != nil {
		shape = g.Shape()
	}
	d, err := nonzeroDiagonal(counted, shape)
	if err != nil {
		return nil, err
	}
	least, greatest := slices.Min(d), slices.Max(d)
	for i, v := range d {
		d[i] = 1 / v
	}
	if err := check.Finite("the inverse of the diagonal", d, shape); err != nil {
		return nil, err
	}
	return &Jacobi{base{
		name: "jacobi", size: len(d), products: counted.Products,
		traits:  krylov.Traits{Symmetric: true, Positive: least > 0},
		apply:   infallible(func(dst, x []float64) { vec.Mul(dst, d, x) }),
		details: func() string { return fmt.Sprintf("diagonal from %.3g to %.3g", least, greatest) },
	}}, nil
}

// nonzeroDiagonal returns the diagonal of a, with its zeros replaced so that
// dividing by it is safe and adds no null vector.
func nonzeroDiagonal(a *estimate.Counted, shape []int) ([]float64, error) {
	d, err := estimate.Diagonal(a, shape)
	if err != nil {
		return nil, err
	}
	fill := vec.MaxAbs(d)
	if fill == 0 {
		fill = 1
	}
	for i, v := range d {
		if v == 0 {
			d[i] = fill
		}
	}
	return d, nil
}
