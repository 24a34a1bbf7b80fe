package krylov

import (
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// How far the residual with the rows scaled alike may exceed the tolerance.
const (
	// fixingLenience holds where the entries show a disguise, or most of b lies in rows that all but fix a value.
	fixingLenience = 10
	// mediumLenience holds for any other symmetric A, whose rows differ because its medium does.
	mediumLenience = 1e6
	lenience       = 1e3
)

// balance goes on from an x that meets the tolerance, if it does so only because some rows
// outweigh the others in ‖b‖, as penalty rows do. Then ‖r/scale‖ too must meet it, relative to ‖b/scale‖.
func (s *solve) balance() error {
	if s.balanced || s.b.norm == 0 || s.onlyAMedium() || s.flatRHS() {
		return nil
	}
	scales := s.newScales()
	defer s.Return(scales.weights, scales.room)
	allowed, err := scales.learn()
	if err != nil || scales.residual() <= allowed {
		return err
	}
	residual, err := s.refine(scales.view())
	switch reason := reasonFor(err); {
	case reason == Failed:
		return err
	case s.converged() && residual <= allowed:
		return nil
	case reason == Stopped:
		return err
	case reason != IterationLimit:
		err = ErrStagnation
	}
	return fmt.Errorf("%w: some rows outweigh the others in ‖b‖, and with all scaled alike the residual is still %.2g", err, residual)
}

// onlyAMedium reports whether A is one of our own diffusions with no shift, in which no row can fix a value.
func (s *solve) onlyAMedium() bool {
	_, assembled := core.Ask[interface{ KnownForm() *core.Form }](s.a)
	k, ours := core.Ask[interface{ Shifted() bool }](s.a)
	return ours && !assembled && !k.Shifted()
}

// flatRHS reports whether so few entries of b are far below the usual size that no part of the system can hide in ‖b‖.
func (s *solve) flatRHS() bool {
	n := float64(s.Total(s.n))
	// Noise has 0.8% of its entries below the first limit, and under a millionth below the second.
	small, tiny := math.Float64bits(1e-2*s.b.norm/math.Sqrt(n)), math.Float64bits(1e-6*s.b.norm/math.Sqrt(n))
	return s.SumRange(s.n, func(lo, hi int) float64 {
		var smalls, tinies uint64
		for _, v := range s.b.values[lo:hi] {
			size := math.Float64bits(v) << 1 >> 1 // sizes are ordered as their bits are
			smalls, tinies = smalls+(size-small)>>63, tinies+(size-tiny)>>63
		}
		return float64(smalls + 200*tinies)
	}) < 0.02*n
}

// view returns the system with its rows scaled alike. For a method that needs symmetry, half of each scale goes to the column.
func (c *scales) view() view {
	s := c.solve
	left, right, traits := c.weights, []float64(nil), Traits{}
	if s.result.Method.symmetric() {
		left = vec.New(s.n)
		for i, w := range c.weights {
			left[i] = math.Sqrt(w)
		}
		right, traits = left, Traits{Symmetric: true}
	}
	a := s.in(s.Env) // with a count of its own
	inverse := func(w []float64) (inverse []float64) {
		for _, v := range w {
			if v != 0 {
				v = 1 / v
			}
			inverse = append(inverse, v)
		}
		return inverse
	}
	leftInverse, rightInverse := inverse(left), inverse(right)
	return view{
		a: &scaled{s.Env, s.n, a.apply, left, right, traits}, balanced: true, residual: c.residual,
		lens: func(p Preconditioner) Preconditioner {
			if p == nil {
				return nil
			}
			own := traitsOf(p)
			own.Symmetric, own.Positive = own.Symmetric && traits.Symmetric, own.Positive && traits.Symmetric
			return &scaled{s.Env, s.n, core.NewMap(s.Env, p).Apply, rightInverse, leftInverse, own}
		},
		gather: func(dst []float64) error {
			for i, r := range s.r {
				// What rounding leaves in a heavy row would outweigh the light ones again.
				if dst[i] = left[i] * r; s.null == nil && math.Abs(r)*c.weights[i] <= 4*epsilon*c.least*math.Abs(s.x[i]) {
					dst[i] = 0
				}
			}
			return nil
		},
		correct: func(solution []float64) {
			if right == nil {
				s.AddScaled(s.x, 1, solution)
			} else {
				s.MulAdd(s.x, right, solution)
			}
		},
	}
}

// symmetric reports whether the method needs a symmetric A.
func (m Method) symmetric() bool { return m == CG || m == FlexibleCG || m == MINRES }

// A scaled is diag(left)·M·diag(right), where nil stands for ones.
type scaled struct {
	env         *vec.Env
	n           int
	apply       linearMap
	left, right []float64
	traits      Traits
}

func (m *scaled) Size() int      { return m.n }
func (m *scaled) Traits() Traits { return m.traits }

func (m *scaled) Apply(dst, x []float64) error {
	if m.right != nil {
		room := m.env.Borrow(m.n)
		defer m.env.Return(room)
		m.env.Mul(room, m.right, x)
		x = room
	}
	err := m.apply(dst, x)
	if m.left != nil {
		m.env.Mul(dst, m.left, dst)
	}
	return err
}
