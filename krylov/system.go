package krylov

import (
	"cmp"
	"fmt"
	"reflect"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Constants is the null space of constant vectors, which a diffusion operator has
// when its walls are all periodic or insulating. The solvers handle it faster than
// any other.
type Constants struct{}

// Dim returns 1.
func (Constants) Dim() int { return 1 }

// Remove subtracts the mean of x from x. It knows of no other rank, but the solvers and preconditioners do.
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
	// form is what entries tell of A. It is never nil.
	form *core.Form
	// hearsay means that the null space is only what C found when it was built.
	hearsay bool
	// layout says how processes share the vectors, if A or C tells.
	layout peers.Layout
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
	layout, misfit := layoutOf(a, c)
	declared, err := core.NullSpace(a, null, layout.Total(n))
	s := system{a: a, c: c, null: declared, n: n, form: &core.Form{}, layout: layout}
	// The user has the last word on the dimension of the null space.
	if form := formOf(a, c); form != nil && (null == nil && declared == nil || dimension(declared) == dimension(form.Null)) {
		_, own := core.Ask[interface{ KnownForm() *core.Form }](a)
		s.form, s.null, s.hearsay = form, form.Null, !own && declared == nil && form.Null != nil
	}
	return s, cmp.Or(misfit, err)
}

func dimension(null NullSpace) int {
	if null == nil {
		return 0
	}
	return null.Dim()
}

// formOf returns the form that C has learnt of this very A, or else the one that A knows, or nil.
func formOf(a Operator, c Preconditioner) *core.Form {
	if source := sourceFor(a, c); source != nil && source.Form != nil {
		return source.Form
	}
	if k, ok := core.Ask[interface{ KnownForm() *core.Form }](a); ok {
		return k.KnownForm()
	}
	return nil
}

// sourceFor returns what C has learnt of this very A, or nil.
func sourceFor(a Operator, c Preconditioner) *core.Source {
	if source := sourceOf(c); source != nil && reflect.TypeOf(a) == reflect.TypeOf(source.Operator) &&
		(!reflect.ValueOf(a).Comparable() || a == source.Operator) {
		return source
	}
	return nil
}

func sourceOf(c Preconditioner) *core.Source {
	if k, ok := core.Ask[interface{ KnownSource() *core.Source }](c); ok {
		return k.KnownSource()
	}
	return nil
}

// in returns the system in some surroundings, with no product counted yet.
func (s system) in(env *vec.Env) system {
	a := s.a
	if s.layout.Peers != nil {
		env = env.On(s.layout)
	}
	if s.form.Mended != nil {
		a = s.form.Mended
	}
	if s.Env, s.mapA = env, core.NewMap(env, a); s.c != nil {
		s.mapC = core.NewMap(env, s.c)
	}
	return s
}

// project removes from x its part in the null space.
func (s *system) project(x []float64) error {
	return foreign("removing the null space", core.Remove[Constants](s.Env, s.null, x))
}

// projectOnRange removes from a right-hand side or a residual what no product with A can match.
func (s *system) projectOnRange(r []float64) error {
	if s.form.Range == nil {
		return s.project(r)
	}
	s.form.Range.Project(s.Env, r)
	return nil
}

func (s *system) nullIsConstants() bool {
	_, ok := s.null.(Constants)
	return ok && s.form.Range == nil
}

// rank returns the dimension of the complement of the null space.
func (s *system) rank() int {
	if s.null == nil {
		return s.n
	}
	return s.n - s.null.Dim()
}
