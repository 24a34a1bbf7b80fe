package host

import (
	"cmp"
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
	c.join(a, preconditionedBy)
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
	} else if s.preconditioner, err = find[*preconditioner](preconditionedBy, "a preconditioner"); err == nil {
		err = c.belongs(s.preconditioner)
	}
	alike := []string{"solver", o.words(), label(preconditionedBy)}
	if err = cmp.Or(err, o.check()); a == 0 {
		err = c.agree(err, alike...)
	} else {
		err = c.update(s, a, err, alike...)
	}
	if err != nil {
		return 0, err
	}
	return c.register(s, o), nil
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
	c.join(h)
	s, err := c.readySolver(h)
	if err := c.agree(err, "solve", label(h)); err != nil {
		return result, err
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

// readySolver holds that of a handle, with its operator and its preconditioner.
func (c *Call) readySolver(h Handle) (*solver, error) {
	s, err := take[*solver](c, h, "a solver", changing)
	if err != nil {
		return nil, err
	} else if s.operator == nil {
		return nil, fmt.Errorf("%w: the solver has no operator yet", krylov.ErrInvalid)
	}
	if err = cmp.Or(c.hold(s.operator, reading), c.hold(s.preconditioner, reading)); err == nil && !s.owns {
		err = c.belongs(s.preconditioner) // either may have been updated alone
	}
	return s, err
}

func (*solver) kind() string { return "a solver" }

func (s *solver) describe() description {
	if s.outcome == nil {
		return s.preconditioner.describe()
	}
	return s.outcome
}
