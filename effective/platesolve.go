package effective

import (
	"fmt"

	"github.com/matprobe/matprobe/krylov"
)

// The first solve stops short of the tolerance by this factor. What the energy gains
// over the rest of the way then tells whether it has settled, at no cost in iterations.
const lastStretch = 1e-2

// A plateSolver solves for the u of a sample.
type plateSolver struct {
	*sample
	settings *Settings
	c        krylov.Preconditioner
	u, b     []float64
	size     float64 // ‖b‖
	total    krylov.Result
}

// solve sets u, unless it fails with an error that leaves no iterate.
func (s *plateSolver) solve() (err error) {
	s.b, s.total.Reason = s.Borrow(s.Size), krylov.Converged
	defer s.Return(s.b)
	s.residual(s.b, nil)
	if s.size = s.Norm(s.b); s.size > 0 {
		s.collect()
		if s.c, err = s.settings.build(s.Context, s.a, 1); err != nil {
			s.total.Reason = krylov.Failed
			return fmt.Errorf("building the preconditioner: %w", err)
		}
		s.collect()
	}
	s.u = s.Borrow(s.Size)
	if s.Zero(s.u); s.size == 0 {
		return nil
	}
	s.total.Residual, s.total.History = 1, []float64{1}
	return s.settle(s.settings.krylov().Tolerance)
}

// settle improves u until both its residual and its energy meet the tolerance. At a high
// contrast a small residual proves little, as in [cellSolver.refine].
func (s *plateSolver) settle(tolerance float64) error {
	if err := s.resume(min(tolerance/lastStretch, lastStretch)); err != nil {
		return err
	}
	energy, gain, factor := s.energy(s.u), s.voigt, lastStretch
	for round := 0; ; round, factor = round+1, correctionTolerance {
		norm, noise := s.total.Residual*s.size, s.noise()
		if s.total.Residual <= tolerance && min(gain, s.errorBound(norm+noise)) <= tolerance*energy {
			return nil
		}
		if round > maxCorrections {
			s.total.Reason = krylov.Stagnation
			return fmt.Errorf("%w: the relative residual is %.3g, and the conductivity changes by %.3g; the tolerance or the contrast is beyond what rounding allows",
				krylov.ErrStagnation, s.total.Residual, gain)
		}
		var err error
		if factor*norm > 10*noise {
			err = s.resume(factor * s.total.Residual)
		} else {
			err = s.correct()
		}
		if err != nil {
			return err
		}
		before := energy
		energy = s.energy(s.u)
		gain = before - energy
	}
}

// noise returns about the most that rounding adds to ‖b − Au‖.
func (s *plateSolver) noise() float64 {
	var diagonal float64
	for _, axis := range s.Axes {
		diagonal += 2 * axis.Scale() * s.greatest
	}
	return 0x1p-52 * diagonal * s.Norm(s.u)
}

// resume goes on with Au = b from u. That takes one vector less than a correction.
func (s *plateSolver) resume(tolerance float64) error {
	settings := s.settings.krylov()
	if settings.Tolerance = tolerance; s.total.Iterations > 0 {
		settings.Guess = s.u
	}
	return s.iterate(s.u, 1, settings)
}

// correct solves for the error of u, from a residual that rounding spoils less than b − Au.
func (s *plateSolver) correct() error {
	correction, settings := s.Borrow(s.Size), s.settings.krylov()
	defer s.Return(correction)
	settings.Tolerance = correctionTolerance
	before := s.total.Residual
	s.residual(s.b, s.u)
	err := s.iterate(correction, before, settings)
	if s.total.Reason == krylov.Stagnation && s.total.Residual <= lastStretch*before {
		s.total.Reason = krylov.Converged // rounding has cut it short, but it tells enough of the energy
	} else if err != nil {
		s.total.Residual = before
		return err
	}
	s.AddScaled(s.u, 1, correction)
	s.residual(s.b, nil)
	s.faces.Apply(s.Env, correction, s.u)
	s.total.Residual = s.SubtractFrom(correction, s.b, 0) / s.size
	return nil
}

// iterate solves Ax = b, and adds the work to the total. Its residuals are reported times a unit.
func (s *plateSolver) iterate(x []float64, unit float64, settings *krylov.Settings) error {
	if callback := s.settings.Callback; callback != nil {
		settings.Callback = func(p krylov.Progress) error {
			return callback(s.axis, krylov.Progress{Iteration: s.total.Iterations + p.Iteration, Residual: unit * p.Residual})
		}
	}
	settings.NullSpace = ignored{}
	result, err := krylov.Solve(s.Context, x, s.a, s.b, s.c, settings)
	if result.Fallback != nil {
		s.c = result.Fallback
	}
	s.total.Residual = unit
	extend(&s.total, result)
	s.total.Residual *= result.Residual
	return err
}

// ignored stands for the null space, which is only the cells that were left out. Their rows
// and their b are exactly 0 and their u is never used, so a projected copy of b is of no use.
type ignored struct{}

func (ignored) Dim() int               { return 0 }
func (ignored) Remove([]float64) error { return nil }
