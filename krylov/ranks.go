package krylov

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/mesh"
)

// layoutOf returns how processes share the unknowns: as the grid of A says, or else as C was built. Either may be nil.
func layoutOf(a Operator, c Preconditioner) (l peers.Layout, err error) {
	type knower interface{ KnownLayout() peers.Layout }
	if k, ok := core.Ask[knower](a); ok && k.KnownLayout().Peers != nil {
		l = k.KnownLayout()
	} else if g := mesh.GridOf(a); g.Distributed() {
		l, err = mesh.LayoutFor(g, a.Size())
	}
	k, ours := core.Ask[knower](c)
	switch {
	case !ours:
	case l.Peers == nil:
		return k.KnownLayout(), nil
	case !slices.Equal(l.Starts, k.KnownLayout().Starts):
		return l, fmt.Errorf("%w: the preconditioner was not built on the operator's distributed grid; to apply one to each slab, wrap it in a type of your own", ErrInvalid)
	}
	return l, err
}

// agreed returns the error of a check that each rank has made on its own.
func agreed(a Operator, c Preconditioner, err error) error {
	l, _ := layoutOf(a, c)
	return l.Peers.Agree(err)
}

// checkAlike reports what would take the ranks different ways through a solve.
func (s *solve) checkAlike(guess []float64) error {
	return core.Same(s.Peers, "settings, and the same kind of operator, preconditioner, null space and guess", func() string {
		t, patience := s.settings, 0
		if p, ok := s.c.(Provisional); ok {
			patience = p.Patience()
		}
		return fmt.Sprint(t.Method, t.Tolerance, t.MaxIterations, t.Restart, t.AcceptInconsistent, guess == nil,
			traitsOf(s.a), traitsOf(s.c), dimension(s.null), patience, fmt.Sprintf("%T %T %T", s.a, s.c, s.null))
	})
}
