package krylov

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/core"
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
	vec.Default.RemoveMean(x)
	return nil
}

// maxSize is far beyond any memory, yet keeps sizes in bytes from overflowing.
const maxSize = 1 << 40

// A system is an operator with its preconditioner and null space, checked.
type system struct {
	*vec.Env
	a    Operator
	c    Preconditioner // nil for none
	null NullSpace      // nil for none
	n    int
	// mapA and mapC multiply in the surroundings.
	mapA, mapC *core.Map
}

func newSystem(a Operator, c Preconditioner, null NullSpace) (system, error) {
	if err := core.NotNil("the operator", a); err != nil {
		return system{}, err
	}
	n := a.Size()
	if n < 1 || int64(n) > maxSize {
		return system{}, fmt.Errorf("%w: the operator has size %d", ErrShape, n)
	}
	if c != nil {
		if err := core.NotNil("the preconditioner", c); err != nil {
			return system{}, err
		}
		if sized, ok := c.(Operator); ok && sized.Size() != n {
			return system{}, fmt.Errorf("%w: the preconditioner has size %d, the operator %d", ErrShape, sized.Size(), n)
		}
	}
	null, err := core.NullSpace(a, null, n)
	return system{a: a, c: c, null: null, n: n}, err
}

// in returns the system in some surroundings, with no product counted yet.
func (s system) in(env *vec.Env) system {
	if s.Env, s.mapA = env, core.NewMap(env, s.a); s.c != nil {
		s.mapC = core.NewMap(env, s.c)
	}
	return s
}

// project removes from x its part in the null space.
func (s *system) project(x []float64) error {
	return foreign("removing the null space", core.Remove[Constants](s.Env, s.null, x))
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
