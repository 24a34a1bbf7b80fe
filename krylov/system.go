package krylov

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Constants is the null space of constant vectors, which a diffusion operator has
// when its walls are all periodic or insulating. The solvers handle it faster than
// any other.
type Constants struct{}

// Dim returns 1.
func (Constants) Dim() int { return 1 }

// Remove subtracts the mean of x from x.
func (Constants) Remove(x []float64) error {
	vec.RemoveMean(x)
	return nil
}

// maxSize is far beyond any memory, yet keeps sizes in bytes from overflowing.
const maxSize = 1 << 40

// A system is an operator with its preconditioner and null space, checked.
type system struct {
	a    Operator
	c    Preconditioner // nil for none
	null NullSpace      // nil for none
	n    int
}

func newSystem(a Operator, c Preconditioner, null NullSpace) (system, error) {
	if err := check.NotNil("the operator", a); err != nil {
		return system{}, err
	}
	n := a.Size()
	if n < 1 || int64(n) > maxSize {
		return system{}, fmt.Errorf("%w: the operator has size %d", ErrShape, n)
	}
	if c != nil {
		if err := check.NotNil("the preconditioner", c); err != nil {
			return system{}, err
		}
		if sized, ok := c.(Operator); ok && sized.Size() != n {
			return system{}, fmt.Errorf("%w: the preconditioner has size %d, the operator %d", ErrShape, sized.Size(), n)
		}
	}
	null, err := nullSpaceOf(a, null)
	return system{a, c, null, n}, err
}

// nullSpaceOf returns the given null space, or else a's, or nil if it is empty.
func nullSpaceOf(a Operator, null NullSpace) (NullSpace, error) {
	if singular, ok := a.(Singular); ok && null == nil {
		null = singular.NullSpace()
	}
	if null == nil {
		return nil, nil
	}
	if err := check.NotNil("the null space", null); err != nil {
		return nil, err
	}
	switch dim := null.Dim(); {
	case dim < 0 || dim > a.Size():
		return nil, fmt.Errorf("%w: the null space has dimension %d, the operator size %d", ErrShape, dim, a.Size())
	case dim == 0:
		return nil, nil
	}
	return null, nil
}

// applyC sets dst = Cx.
func (s *system) applyC(dst, x []float64) error {
	return foreign("applying the preconditioner", s.c.Apply(dst, x))
}

// project removes from x its part in the null space.
func (s *system) project(x []float64) error {
	if s.null == nil {
		return nil
	}
	return foreign("removing the null space", s.null.Remove(x))
}

func (s *system) nullIsConstants() bool {
	_, ok := s.null.(Constants)
	return ok
}

// rank returns the dimension of the complement of the null space.
func (s *system) rank() int {
	if s.null == nil {
		return s.n
	}
	return s.n - s.null.Dim()
}
