package inspect

import (
	"fmt"
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/krylov"
)

// A Subject is an operator under inspection. It is not safe for concurrent use.
type Subject struct {
	*core.Map
	Operator krylov.Operator
	N        int
	// Mesh is that of the user's grid, unless the entries fit another. It may be nil.
	Mesh *mesh.Mesh
	// Guessed means that the mesh rests on the pattern of the entries alone.
	Guessed bool
	// Notes say in words what was found of the operator's grid and form.
	Notes []string
	// Origin is nil unless the subject comes from [Subject.Reduced].
	Origin *Origin

	entries   *Entries
	unread    error // why there are no entries
	medium    *Medium
	objection error // why there is no medium
}

// New checks that an operator fits a grid, which may be nil.
func New(env *vec.Env, a krylov.Operator, g *fdgrid.Grid) (*Subject, error) {
	if err := core.NotNil("the operator", a); err != nil {
		return nil, err
	}
	s := &Subject{Map: core.NewMap(env, a), Operator: a, N: a.Size()}
	if g == nil {
		if s.N < 1 || s.N > math.MaxInt32 {
			return nil, fmt.Errorf("%w: the operator has size %d", core.ErrShape, s.N)
		}
	} else if err := core.Grid(g); err != nil {
		return nil, err
	} else if s.Mesh = mesh.Of(g); s.N != g.Size() {
		return nil, fmt.Errorf("%w: the operator has size %d, but the grid %v has %d cells", core.ErrShape, s.N, g, g.Size())
	}
	if e, ok := core.Ask[*Entries](a); ok {
		s.adopt(e)
	}
	return s, nil
}

// In returns a copy of the subject, with all that is known of it, in other surroundings.
func (s *Subject) In(env *vec.Env) *Subject {
	moved, m := *s, *s.Map
	moved.Map, m.Env = &m, env
	return &moved
}

// Symmetric takes the operator's word that it is symmetric, or else tests it. It allows
// for the rounding error of float32.
func (s *Subject) Symmetric() (bool, error) {
	if d, ok := s.Operator.(krylov.Describer); ok && (d.Traits().Symmetric || d.Traits().Positive) ||
		s.entries != nil && s.entries.traits.Symmetric {
		return true, nil
	}
	asymmetry, err := core.Asymmetry(s.Env, s.N, s.Probe)
	return asymmetry <= 1e-5, err
}

// NullSpace returns the given null space, or else the one that the operator declares, or nil.
func (s *Subject) NullSpace(given krylov.NullSpace) (krylov.NullSpace, error) {
	return core.NullSpace(s.Operator, given, s.N)
}

// Remove takes a null space, which may be nil, out of x.
func Remove(env *vec.Env, null krylov.NullSpace, x []float64) error {
	if err := core.Remove[krylov.Constants](env, null, x); err != nil {
		return fmt.Errorf("removing the null space: %w", err)
	}
	return nil
}
