package effective

import (
	"context"
	"fmt"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

const (
	// A correction reduces the residual by this factor, and so the error of K by about its square.
	correctionTolerance = 1e-3
	maxCorrections      = 8
)

// A cellSolver solves the cell problems with one preconditioner, which it builds when first needed.
type cellSolver struct {
	*medium
	a        *operators.Elliptic
	settings *Settings
	c        krylov.Preconditioner
	built    bool
}

// solve returns the potential of an axis, or nil after a failure that leaves no iterate.
func (s *cellSolver) solve(ctx context.Context, axis int) ([]float64, krylov.Result, error) {
	u, r := vec.New(s.Size), vec.New(s.Size)
	s.residual(r, u, axis)
	first := s.Norm(r)
	if first == 0 {
		return u, krylov.Result{Reason: krylov.Converged}, nil
	}
	var result krylov.Result
	err := s.prepare(axis)
	if err == nil {
		result, err = s.iterate(ctx, u, r, axis, s.settings.krylov())
	}
	if err == nil {
		err = s.refine(ctx, u, r, axis, &result, first)
	}
	if result.Reason == krylov.Failed || result.Reason == krylov.Stopped {
		return nil, result, err
	}
	return u, result, err
}

func (s *cellSolver) prepare(axis int) (err error) {
	if !s.built {
		s.built = true
		if s.c, err = s.settings.build(s.Context, s.a, len(s.Shape)-axis); err != nil {
			return fmt.Errorf("building the preconditioner: %w", err)
		}
	}
	return nil
}

func (s *cellSolver) iterate(ctx context.Context, x, b []float64, axis int, settings *krylov.Settings) (krylov.Result, error) {
	if callback := s.settings.Callback; callback != nil && settings.Callback == nil {
		settings.Callback = func(p krylov.Progress) error { return callback(axis, p) }
	}
	result, err := krylov.Solve(ctx, x, s.a, b, s.c, settings)
	if result.Fallback != nil {
		s.c = result.Fallback // the other axes need not stall too
	}
	return result, err
}

// refine corrects u until its energy has settled, and adds the work to total. At a
// high contrast, the norm of the right-hand side comes from the good conductor and K
// may come from the poor one, so that a small residual proves little.
func (s *cellSolver) refine(ctx context.Context, u, r []float64, axis int, total *krylov.Result, first float64) error {
	settings := s.settings.krylov()
	allowed := settings.Tolerance
	settings.Tolerance = correctionTolerance
	var correction []float64
	for round, gain := 0, s.voigt; ; round++ {
		s.residual(r, u, axis)
		norm, energy := s.Norm(r), s.energy(axis, axis, u, u)
		total.Residual = norm / first
		if min(gain, s.errorBound(norm)) <= allowed*energy {
			return nil
		}
		if round == maxCorrections {
			total.Reason = krylov.Stagnation
			return fmt.Errorf("%w: the conductivity still changes by %.3g; the contrast is beyond what rounding allows", krylov.ErrStagnation, gain)
		}
		if correction == nil {
			correction = vec.New(len(u))
		}
		if callback := s.settings.Callback; callback != nil {
			settings.Callback = func(p krylov.Progress) error {
				return callback(axis, krylov.Progress{Iteration: total.Iterations + p.Iteration, Residual: total.Residual * p.Residual})
			}
		}
		result, err := s.iterate(ctx, correction, r, axis, settings)
		extend(total, result)
		if err != nil {
			return err
		}
		s.AddScaled(u, 1, correction)
		gain = energy - s.energy(axis, axis, u, u)
	}
}

// extend appends the solve for a correction.
func extend(total *krylov.Result, next krylov.Result) {
	total.Method, total.Reason = next.Method, next.Reason
	total.Iterations += next.Iterations
	total.Products += next.Products
	if next.Fallback != nil {
		total.Fallback = next.Fallback
	}
	for i := 1; i < len(next.History); i++ {
		total.History = append(total.History, total.Residual*next.History[i])
	}
}
