package host

import (
	"context"
	"fmt"
	"time"

	"github.com/matprobe/matprobe/krylov"
)

// A solver has an operator, a preconditioner, and the outcome of its last solve.
type solver struct {
	usage
	settings       krylov.Settings
	fromGuess      bool
	preconditioner *preconditioner
	owns           bool // whether that has no handle, and so follows the solver's operator

	operator *operator // or nil
	outcome  description
}

// NewSolver makes one for an operator, which may be 0 for now. With 0 for the preconditioner it builds its own.
func (c *Call) NewSolver(a, preconditionedBy Handle, text string) (h Handle, err error) {
	o := parseOptions(text)
	s := &solver{fromGuess: option(o, "guess", false, parseFlag), owns: preconditionedBy == 0, settings: krylov.Settings{
		Method:             option(o, "method", krylov.Auto, krylov.ParseMethod),
		Tolerance:          option(o, "tol", 0, parsePositive),
		MaxIterations:      option(o, "maxiter", 0, parseCount),
		AcceptInconsistent: option(o, "least_squares", false, parseFlag),
	}}
	if s.owns {
		s.preconditioner = o.preconditioner()
		// Float32 would break the recurrences of the methods that are not flexible.
		method := s.settings.Method
		s.preconditioner.settings.Single = method == krylov.Auto || method == krylov.FlexibleCG || method == krylov.FlexibleGMRES
	} else if s.preconditioner, err = find[*preconditioner](preconditionedBy, "a preconditioner"); err != nil {
		return 0, err
	}
	if err = o.check(); err == nil && a != 0 {
		err = c.update(s, a)
	}
	if err != nil {
		return 0, err
	}
	return register(s), nil
}

func (s *solver) follow(ctx context.Context, o *operator) error {
	if s.owns {
		if err := s.preconditioner.follow(ctx, o); err != nil {
			return err
		}
	}
	s.operator, s.outcome = o, nil
	return nil
}

// Solve sets x to the solution of Ax = b.
func (c *Call) Solve(h Handle, b, x []float64) (result krylov.Result, err error) {
	s, err := take[*solver](c, h, "a solver", changing)
	if err != nil {
		return result, err
	} else if s.operator == nil {
		return result, fmt.Errorf("%w: the solver has no operator yet", krylov.ErrInvalid)
	}
	for _, part := range []object{s.operator, s.preconditioner} {
		if err := c.hold(part, reading); err != nil {
			return result, err
		}
	}
	settings, start := s.settings, time.Now()
	if s.fromGuess {
		settings.Guess = x
	}
	var used krylov.Preconditioner = s.preconditioner.built
	result, err = krylov.Solve(c.ctx, x, s.operator.a, b, used, &settings)
	if result.Fallback != nil {
		used = result.Fallback
	}
	s.outcome = describeBuilt(used).with("converged", err == nil).with("method", result.Method).
		with("iterations", result.Iterations).with("relative_residual", result.Residual).with("removed", result.Removed).
		with("setup_seconds", s.preconditioner.seconds).with("solve_seconds", time.Since(start).Seconds())
	return result, err
}

func (*solver) kind() string { return "a solver" }

func (s *solver) describe() description {
	if s.outcome == nil {
		return s.preconditioner.describe()
	}
	return s.outcome
}
