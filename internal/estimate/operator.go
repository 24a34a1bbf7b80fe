package estimate

import (
	"fmt"
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/vec"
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

// OnGrid checks that an operator lives on a grid, and starts to count its products.
func OnGrid(a krylov.Operator, g *fdgrid.Grid) (*Counted, error) {
	if err := check.NotNil("the operator", a); err != nil {
		return nil, err
	}
	if err := check.Grid(g); err != nil {
		return nil, err
	}
	if a.Size() != g.Size() {
		return nil, fmt.Errorf("%w: the operator has size %d, but the grid %v has %d cells", check.ErrShape, a.Size(), g, g.Size())
	}
	return &Counted{Operator: a}, nil
}

// OnOptionalGrid is [OnGrid] for a grid that may be nil.
func OnOptionalGrid(a krylov.Operator, g *fdgrid.Grid) (*Counted, error) {
	if g != nil || check.NotNil("", a) != nil {
		return OnGrid(a, g)
	}
	if n := a.Size(); n < 1 || n > math.MaxInt32 {
		return nil, fmt.Errorf("%w: the operator has size %d", check.ErrShape, n)
	}
	return &Counted{Operator: a}, nil
}

// Symmetric takes the operator's word that it is symmetric, or else compares v·Au
// with u·Av for noise. It allows for the rounding error of float32.
func Symmetric(a *Counted) (bool, error) {
	if d, ok := a.Operator.(krylov.Describer); ok && (d.Traits().Symmetric || d.Traits().Positive) {
		return true, nil
	}
	u, v, product := vec.New(a.Size()), vec.New(a.Size()), vec.New(a.Size())
	vec.Gaussian(u, 0, 0)
	vec.Gaussian(v, 0, 1)
	if err := Product(a, product, u); err != nil {
		return false, err
	}
	vAu, size := vec.Dot(v, product), vec.Norm(product)
	if err := Product(a, product, v); err != nil {
		return false, err
	}
	return math.Abs(vAu-vec.Dot(u, product)) <= 1e-5*size, nil
}
