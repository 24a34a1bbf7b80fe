// Package estimate reads simple models off an operator: its diagonal, and the
// nearest Laplacian with constant coefficients.
package estimate

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/krylov"
)

// Product sets dst = Ax and reports a result that is not finite.
func Product(a krylov.Operator, dst, x []float64) error {
	if err := a.Apply(dst, x); err != nil {
		return fmt.Errorf("probing the operator: %w", err)
	}
	return check.Finite("the operator's response to a probe", dst, nil)
}

// NullSpace returns the given null space, or else the one that a declares, or nil.
func NullSpace(a krylov.Operator, given krylov.NullSpace) (krylov.NullSpace, error) {
	null := given
	if s, ok := a.(krylov.Singular); ok && null == nil {
		null = s.NullSpace()
	}
	if null == nil {
		return nil, nil
	}
	if err := check.NotNil("the null space", null); err != nil {
		return nil, err
	}
	if dim := null.Dim(); dim < 0 || dim > a.Size() {
		return nil, fmt.Errorf("%w: a null space of dimension %d for an operator of size %d", check.ErrShape, dim, a.Size())
	}
	return null, nil
}

// Counted is an operator that counts its products.
type Counted struct {
	krylov.Operator
	Products int
}

// Apply sets dst = Ax.
func (c *Counted) Apply(dst, x []float64) error {
	c.Products++
	return c.Operator.Apply(dst, x)
}
