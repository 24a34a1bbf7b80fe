// Package aggregation is the family of structured aggregation multigrid, for media with jumps.
//
// An aggregate is a block of two cells along each axis, or a part of one where the block is not
// well connected, by the measure of Napov and Notay (SIAM J. Sci. Comput. 34, 2012). A coarse
// operator is the sums of the weights between aggregates. The main part of each block is a cell of
// the next grid, which SIMD kernels sweep, and the other parts are kept in lists.
package aggregation

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A Plan holds the layouts of a mesh's levels.
type Plan struct {
	top      *layout
	steps    []step
	flexible bool
}

// NewPlan returns the plan of a mesh. With flexible, C is a K-cycle, which is not linear, in
// float32 where that is safe. Otherwise it is a V-cycle in float64.
func NewPlan(env *vec.Env, m *mesh.Mesh, flexible bool) *Plan {
	p := &Plan{top: newLayout(m.Shape, m.Planes), flexible: flexible}
	for l := p.top; l != nil; {
		s := step{blocks: l}
		if l.shape[0] > 1 || l.planes.Peers != nil {
			s = stepFrom(l)
		}
		l.link(env, s.blocks)
		if p.steps = append(p.steps, s); s.blocks == l {
			break
		} else if l = s.blocks; s.move != nil {
			l = s.move.layout
		}
	}
	return p
}

// Fill returns the cycle of a diffusion's faces.
func (p *Plan) Fill(s *inspect.Subject) (*family.Inverse, error) {
	m, err := s.Medium()
	if f := s.Faces(); errors.Is(err, core.ErrUnsuited) && f != nil { // no face conducts
		l, rows, span := finest[float64](s.Env, p.top, f, 1)
		return build(s.Env, p, l, rows, span, 1), nil
	} else if err != nil {
		return nil, err
	}
	if s.Peers.Any(p.top.size > math.MaxInt32/2) {
		return nil, core.Unsuited("it has too many cells")
	}
	unit := powerOfTwo(cmp.Or(slices.Max(m.Mean.Weight), m.Mean.Shift))
	if p.flexible {
		l, rows, span := finest[float32](s.Env, p.top, m.Faces, 1/unit)
		if p.fitsSingle(span) {
			return build(s.Env, p, l, rows, span, unit), nil
		}
	}
	l, rows, span := finest[float64](s.Env, p.top, m.Faces, 1/unit)
	return build(s.Env, p, l, rows, span, unit), nil
}

// fitsSingle reports whether the energy of x's rounding error in float32 stays well below that of x.
func (p *Plan) fitsSingle(span extent) bool {
	contrast, side := span.most/span.least, float64(max(slices.Max(p.top.shape), p.top.planes.Total(0)))
	return contrast <= 1e10 && contrast*side*side <= 1e15 && side <= 2e4
}

// The factors of the coarse correction in a K-cycle and in a V-cycle.
const kFactor, vFactor = 1.5, 1.6

// build returns the cycle on a level and those below it.
func build[T simd.Float](env *vec.Env, p *Plan, l *level[T], rows []rowList[T], span extent, unit float64) *family.Inverse {
	levels, factor := hierarchy(env, p.steps, l, rows), T(vFactor)
	if p.flexible {
		factor = kFactor
		repeatCycles(levels, span.most/span.least)
	}
	details := env.Peers.First(fmt.Sprintf("%d levels, cycle complexity %.2f", len(levels), complexity(levels))) // which has them all
	newCycler := func(env *vec.Env) *cycler[T] {
		env, ledger := env.Noting()
		c := &cycler[T]{factor: factor, ledger: ledger}
		for _, l := range levels {
			c.stations = append(c.stations, newStation(env, l))
		}
		return c
	}
	detached := env.Detached()
	cyclers := vec.NewPool(func() *cycler[T] { return newCycler(detached) })
	replace := func(env *vec.Env, dst, x []float64, size float64) (withX, withOld float64) {
		c := cyclers.Get()
		if withX, withOld = c.apply(env, dst, x, size, 1/unit); vec.IsFinite(withX) { // or a NaN might stay in the padding
			cyclers.Put(c)
		}
		return withX, withOld
	}
	return &family.Inverse{
		Traits: family.Definite(p.flexible), Replace: replace,
		Apply: core.Infallible(func(env *vec.Env, dst, x []float64) { replace(env, dst, x, env.MaxAbs(x)) }),
		Release: func() {
			for c, ok := cyclers.Idle(); ok; c, ok = cyclers.Idle() {
				c.ledger.Release()
			}
		},
		Details: func() string { return details },
	}
}
