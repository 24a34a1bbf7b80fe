package multigrid

import (
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// DefaultStrength is a little below the usual quarter, which is a ratio that the
// entries of regular stencils have, so that rounding would decide.
const DefaultStrength = 0.24

// Coarsening stops short if it would fill the matrices in, as on an expander graph, or
// hardly shrinks them. The last level is then only smoothed.
const (
	maxLevels     = 40
	maxComplexity = 8
)

// A Hierarchy is the levels of a matrix. It is safe for concurrent use.
type Hierarchy struct {
	levels     []level
	workspaces *vec.Pool[*workspace]
}

// A level has no transfer if it is the last.
type level struct {
	*smoother
	*transfer
}

// New builds the levels of A, or of −A if the diagonal is negative. A coupling is strong
// if it is negative and exceeds strength times the largest such in its row.
func New(env *vec.Env, source Source, symmetric bool, strength float64) (*Hierarchy, error) {
	s := newWorkshop(env, source.size, symmetric, strength)
	a, err := s.read(source)
	if err != nil {
		return nil, err
	}
	entries := a.rows + a.entries()
	if entries > math.MaxInt32/2 {
		return nil, fmt.Errorf("%w: %d entries are too many for multigrid", core.ErrShape, entries)
	}
	h := &Hierarchy{}
	for budget := min(maxComplexity*int64(entries), math.MaxInt32/2); a != nil; {
		budget -= int64(a.entries())
		if len(h.levels)+1 == maxLevels {
			budget = 0
		}
		var l level
		l, a = s.descend(a, budget)
		h.levels = append(h.levels, l)
	}
	h.workspaces = vec.NewPool(func() *workspace { return h.newWorkspace(env) })
	return h, nil
}

// descend turns a into a level, and returns the next matrix, or nil if there is none
// or it would have more entries than the budget.
func (s *workshop) descend(a *matrix, budget int64) (l level, next *matrix) {
	defer a.memory.release()
	state, coarse := s.coarsen(a)
	if len(coarse) > 0 {
		p := s.interpolate(a, state)
		t := s.newTransfer(p, state, coarse)
		if rows := galerkin(a, p, t); s.predictEntries(len(coarse), rows) <= budget {
			var kind []uint8
			for k := 0; a.kind != nil && k < len(coarse); k++ {
				kind = append(kind, a.kind[coarse[k]])
			}
			l.transfer, next = t, s.assemble(len(coarse), kind, rows)
			if kind != nil {
				next.dropNoise(a, coarse)
			}
		}
		s.scratch.release()
	}
	l.smoother = s.newSmoother(a, state)
	return l, next
}

// dropNoise zeroes the diagonals that have all but cancelled. In a system, each component may have a
// constant null vector of its own, which one exact row sum cannot keep. It shrinks to a point whose row is rounding error.
func (a *matrix) dropNoise(finer *matrix, coarse []int32) {
	const cancelled = 1e-10
	for k, i := range coarse {
		if math.Abs(a.diagonal[k]) < cancelled*finer.diagonal[i] {
			a.diagonal[k] = 0
		}
	}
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
