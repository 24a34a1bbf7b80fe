package multigrid

import (
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/vec"
)

// DefaultStrength is a little below the usual quarter, which is a ratio that the
// entries of regular stencils have, so that rounding would decide.
const DefaultStrength = 0.24

// Coarsening stops short if it fills the matrices in, as on an expander graph, or
// hardly shrinks them. The last level is then only smoothed.
const (
	maxLevels     = 40
	maxComplexity = 12
)

// A Hierarchy is the levels of a matrix. It is safe for concurrent use.
type Hierarchy struct {
	// Negated means that the levels are those of −A, as A has a negative diagonal.
	Negated bool

	levels     []level
	workspaces *vec.Pool[*workspace]
}

// A level has no transfer if it is the last.
type level struct {
	*smoother
	*transfer
}

// New builds the levels. A coupling is strong if it is negative and exceeds strength
// times the largest such in its row.
func New(source Source, symmetric bool, strength float64) (*Hierarchy, error) {
	s := newWorkshop(source.size, symmetric, strength)
	a, negated, err := s.read(source)
	if err != nil {
		return nil, err
	}
	entries := a.rows + a.entries()
	if entries > math.MaxInt32/2 {
		return nil, fmt.Errorf("%w: %d entries are too many for multigrid", check.ErrShape, entries)
	}
	h := &Hierarchy{Negated: negated}
	for budget := min(maxComplexity*int64(entries), math.MaxInt32/2); a != nil; {
		budget -= int64(a.entries())
		var l level
		l, a = s.descend(a, budget < int64(a.entries()) || len(h.levels)+1 == maxLevels)
		h.levels = append(h.levels, l)
	}
	vec.Recycle(s.stock.free...)
	h.workspaces = vec.NewPool(h.newWorkspace)
	return h, nil
}

// descend turns a into a level, and returns the next matrix, or nil if there is none.
func (s *workshop) descend(a *matrix, last bool) (l level, next *matrix) {
	defer a.memory.release()
	state, coarse := s.coarsen(a)
	if len(coarse) > 0 && !last {
		p := s.interpolate(a, state)
		l.transfer = s.newTransfer(p, state, coarse)
		next = s.galerkin(a, p, l.transfer)
		s.scratch.release()
	}
	l.smoother = s.newSmoother(a, state)
	return l, next
}

// Levels returns the number of levels.
func (h *Hierarchy) Levels() int { return len(h.levels) }

// Complexity returns the number of entries on all levels over that on the first.
func (h *Hierarchy) Complexity() float64 {
	total := 0.0
	for _, l := range h.levels {
		total += float64(l.rows + l.entries())
	}
	return total / float64(h.levels[0].rows+h.levels[0].entries())
}
