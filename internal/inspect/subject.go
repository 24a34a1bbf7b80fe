package inspect

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// A Subject is an operator under inspection. It is not safe for concurrent use.
type Subject struct {
	*core.Map
	Operator krylov.Operator
	N        int // our rows of it
	// Mesh is that of the user's grid, unless the entries fit another. It may be nil.
	Mesh *mesh.Mesh
	// Components are those of each cell.
	Components mesh.Components
	// Guessed means that the mesh rests on the pattern of the entries alone.
	Guessed bool
	// Negative means that the families that need a positive operator should fit −A.
	Negative bool
	// Convolution means that [Subject.Convolves] has held.
	Convolution bool
	// Thrifty means that a set-up should give up once it costs more than it may save.
	Thrifty bool
	// Seed selects the probes of [Subject.Noise].
	Seed uint64
	// Notes say in words what was found of the operator's grid and form.
	Notes []string
	// Origin is nil unless the subject comes from [Subject.Reduced].
	Origin *Origin

	record    *record
	kinds     []uint8 // if they are not those of the components
	entries   *Entries
	unread    error // why there are no entries
	medium    *Medium
	objection error // why there is no medium
}

// New checks that an operator fits a grid, which may be nil.
func New(env *vec.Env, a krylov.Operator, g *fdgrid.Grid) (*Subject, error) {
	return NewSystem(env, a, g, mesh.Components{})
}

// MaxComponents bounds the real unknowns of a cell, as a symbol holds the square of that for each frequency.
const MaxComponents = 64

// NewSystem is [New] for an operator that may have several unknowns in each cell.
func NewSystem(env *vec.Env, a krylov.Operator, g *fdgrid.Grid, c mesh.Components) (*Subject, error) {
	g, misfit := SharedGrid(a, g)
	env = env.On(mesh.LayoutOf(g))
	s, err := newSubject(env, a, g, c)
	if err == nil && env.Peers != nil {
		err = s.checkShared()
	}
	if err := env.Peers.Agree(cmp.Or(misfit, err)); err != nil {
		return nil, err
	}
	return s, nil
}

// SharedGrid returns the given grid, unless that is nil and the operator has a distributed one of its own.
func SharedGrid(a krylov.Operator, g *fdgrid.Grid) (*fdgrid.Grid, error) {
	own := mesh.GridOf(a)
	if !own.Distributed() {
		return g, nil
	} else if g != nil && (!slices.Equal(mesh.LayoutOf(g).Starts, mesh.LayoutOf(own).Starts) || !slices.Equal(g.Shape(), own.Shape())) {
		return own, fmt.Errorf("%w: the operator is on a distributed grid %v, and the grid %v does not have its slabs", core.ErrShape, own, g)
	}
	return cmp.Or(g, own), nil
}

// checkShared refuses what cannot lie on a distributed grid.
func (s *Subject) checkShared() error {
	if _, stored := core.Ask[stencil.Kernel](s.Operator); stored && !mesh.GridOf(s.Operator).Distributed() {
		return fmt.Errorf("%w: the grid is distributed, but the operator was built for one process", core.ErrInvalid)
	}
	return nil
}

func newSubject(env *vec.Env, a krylov.Operator, g *fdgrid.Grid, c mesh.Components) (*Subject, error) {
	if err := core.NotNil("the operator", a); err != nil {
		return nil, err
	}
	if _, c.Complex = core.Ask[interface{ IsComplex() }](a); c.Count < 0 || c.Count > MaxComponents/c.Parts() {
		return nil, fmt.Errorf("%w: a cell must have 1 to %d components", core.ErrInvalid, MaxComponents/c.Parts())
	} else if c.Complex {
		c.Count = 2 * c.Len()
	}
	if c.Count > 0 && env.Peers != nil {
		return nil, core.Unsuited("an operator with components %w", core.ErrNotDistributed)
	}
	s := &Subject{Map: core.NewMap(env, a), Operator: a, N: a.Size(), Components: c, record: &record{}}
	if err := s.fit(g); err != nil {
		return nil, err
	}
	if e, ok := core.Ask[*Entries](a); ok {
		s.adopt(e)
	}
	return s, nil
}

func (s *Subject) fit(g *fdgrid.Grid) error {
	m := s.Components.Len()
	if g == nil {
		if s.N < 1 || s.N > math.MaxInt32 {
			return fmt.Errorf("%w: the operator has size %d", core.ErrShape, s.N)
		} else if s.N%m != 0 {
			return fmt.Errorf("%w: the operator has size %d, which is no multiple of %d components", core.ErrShape, s.N, m)
		}
		return nil
	} else if err := core.AnyGrid(g); err != nil {
		return err
	}
	if s.Mesh = mesh.Of(g); s.N == m*g.Size() {
		return nil
	}
	if _, err := mesh.LayoutFor(g, s.N); err != nil {
		return err
	}
	hint := ""
	if m > 1 {
		hint = fmt.Sprintf(" of %d real unknowns each", m)
	} else if s.N > 0 && s.N%g.Size() == 0 {
		hint = fmt.Sprintf("; if each has %d unknowns, set Components", s.N/g.Size())
	}
	return fmt.Errorf("%w: the operator has size %d, but the grid %v has %d cells%s", core.ErrShape, s.N, g, g.Size(), hint)
}

// In returns a copy of the subject, with all that is known of it, in other surroundings.
func (s *Subject) In(env *vec.Env) *Subject {
	moved, m := *s, *s.Map
	moved.Map, m.Env = &m, env.On(s.Layout)
	return &moved
}

// Symmetric takes the operator's word that it is symmetric, or else tests it, by the
// products so far if they will do. It allows for the rounding error of float32.
func (s *Subject) Symmetric() (bool, error) {
	if d, ok := s.Operator.(krylov.Describer); ok && (d.Traits().Symmetric || d.Traits().Positive) ||
		s.entries != nil && s.entries.traits.Symmetric {
		return true, nil
	}
	for k := 0; len(s.record.pairs) < 2 && !s.Lopsided(); k++ {
		if _, err := s.Noise(k); err != nil {
			return false, err
		}
	}
	return !s.Lopsided(), nil
}

// NullSpace returns the given null space, or else the one that the operator declares, or nil.
func (s *Subject) NullSpace(given krylov.NullSpace) (krylov.NullSpace, error) {
	return core.NullSpace(s.Operator, given, s.Total(s.N))
}

// Remove takes a null space, which may be nil, out of x.
func Remove(env *vec.Env, null krylov.NullSpace, x []float64) error {
	if err := core.Remove[krylov.Constants](env, null, x); err != nil {
		return fmt.Errorf("removing the null space: %w", err)
	}
	return nil
}
