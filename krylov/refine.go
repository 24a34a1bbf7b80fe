package krylov

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// A view is a system that is easier than Ax = b, and whose solution corrects x.
type view struct {
	a    Operator
	lens func(Preconditioner) Preconditioner // gives its preconditioner from that of A
	// balanced means that its rows have one scale, and defect is about the relative error of a correction.
	balanced bool
	defect   float64
	// gather sets its right-hand side from the residual, and correct adds its solution to x.
	gather  func(dst []float64) error
	correct func(solution []float64)
	// residual measures that of x by the view's own standard, relative to b.
	residual func() float64
}

// refine corrects x by solves in a view, until the residual meets the tolerance by both
// standards or stops falling. It returns the view's residual and the error of the last solve,
// and unless that is a failure it leaves the true residual of x.
func (s *solve) refine(v view) (residual float64, err error) {
	b, solution, earlier := s.Borrow(v.a.Size()), s.Borrow(v.a.Size()), s.Borrow(s.n)
	defer s.Return(b, solution, earlier)
	tolerance := s.settings.Tolerance
	for residual = v.residual(); residual > tolerance || !s.converged(); {
		if err := cmp.Or(s.interrupted(), v.gather(b)); err != nil {
			return residual, err
		}
		plain, own := s.relative(), residual
		factor := min(0.1, max(v.defect, 0.9*tolerance/max(plain, own), epsilon))
		if err = s.solveInner(v, solution, b, factor, max(plain, own)); reasonFor(err) == Failed {
			return residual, err
		}
		s.Copy(earlier, s.x)
		v.correct(solution)
		failure := s.verify()
		if residual = v.residual(); reasonFor(failure) != Failed && (failure != nil || !(residual < own || residual <= tolerance)) {
			s.Copy(s.x, earlier)
			residual, failure = own, s.verify()
		}
		if s.result.History[s.result.Iterations] = s.relative(); failure != nil {
			return residual, failure
		}
		// A round that falls far short of what it was asked for has met rounding, or the view is not of this A.
		enough := min(0.5, 10*math.Sqrt(factor))
		if own > tolerance && residual > max(tolerance, enough*own) || own <= tolerance && s.relative() > enough*plain || err != nil {
			break
		}
	}
	return residual, err
}

// solveInner solves a view's system to a tolerance, and counts its work as ours. Its residuals are reported times a unit.
func (s *solve) solveInner(v view, x, b []float64, tolerance, unit float64) error {
	settings := Settings{
		Method: s.settings.Method, Restart: s.settings.Restart, Tolerance: tolerance,
		MaxIterations: s.maxIterations() - s.result.Iterations, AcceptInconsistent: true,
	}
	if callback, done := s.settings.Callback, s.result.Iterations; callback != nil {
		settings.Callback = func(p Progress) error {
			return callback(Progress{Iteration: done + p.Iteration, Residual: unit * p.Residual})
		}
	}
	lens := func(c Preconditioner) Preconditioner { return v.lens(s.through(c)) }
	sys, err := newSystem(v.a, lens(s.offered), nil)
	if err != nil {
		return err
	}
	inner := solve{system: sys.in(s.Env), settings: &settings, x: x, r: s.Borrow(len(x)), offered: s.offered, lens: lens, balanced: v.balanced}
	defer inner.release()
	result, err := inner.run(b, nil)
	s.result.Method, s.result.Iterations, s.result.Products = result.Method, s.result.Iterations+result.Iterations, s.result.Products+result.Products
	for k := 1; k < len(result.History); k++ {
		s.result.History = append(s.result.History, unit*result.History[k])
	}
	if result.Fallback != nil {
		s.use(result.Fallback)
	}
	return err
}

// through returns the preconditioner that this solve makes of an offered one.
func (s *solve) through(c Preconditioner) Preconditioner {
	if s.lens == nil {
		return c
	}
	return s.lens(c)
}

// errOtherOperator means that a reduction does not describe A, which may have changed since.
var errOtherOperator = errors.New("the preconditioner was built for another operator")

// reducible reports whether C brings the preconditioner of the plainer system behind A.
func (s *solve) reducible() bool {
	source := sourceOf(s.c)
	return s.form.Reduction != nil && (source != nil && source.Form == s.form || s.c == nil && s.form.Native)
}

// defect returns the relative error of what the form of A says.
func (s *solve) defect() float64 {
	if s.form.Reduction == nil {
		return 0
	}
	return s.form.Defect
}

// solveReduced solves by way of the plainer system behind A, which is often symmetric where A is not.
func (s *solve) solveReduced() error {
	r, whole := s.form.Reduction, s.Borrow(s.n)
	gathered := s.Borrow(r.Inner.Size())
	defer s.Return(whole, gathered)
	s.result.Method = cmp.Or(s.settings.Method, CG) // if no step is needed
	s.Affine(whole, 1, s.b.values, s.b.offset)
	r.Gather.Apply(s.Env, gathered, whole)
	size := s.Norm(gathered)
	residual, err := s.refine(view{
		a: r.Inner, defect: r.Defect,
		lens: func(c Preconditioner) Preconditioner {
			if c == nil {
				return nil
			}
			return sourceOf(c).Inner
		},
		gather: func(dst []float64) error {
			r.Gather.Apply(s.Env, dst, s.r)
			return nil
		},
		correct: func(solution []float64) {
			r.Direct.Apply(s.Env, whole, s.r)
			s.AddScaled(s.x, 1, whole)
			r.Scatter.Apply(s.Env, whole, solution)
			s.AddScaled(s.x, 1, whole)
		},
		residual: func() float64 {
			if r.Gather.Apply(s.Env, gathered, s.r); size == 0 {
				return 0
			}
			return s.Norm(gathered) / size
		},
	})
	solved := residual <= lenience*s.settings.Tolerance
	switch reason := reasonFor(err); {
	case reason == Failed:
		return err
	case s.converged() && (residual <= s.settings.Tolerance || solved && reason != Stopped && reason != IterationLimit):
		return nil
	case err != nil:
		return err
	case solved:
		return fmt.Errorf("%w: x solves the system with its rows scaled alike to %.2g, but rounding in the largest rows keeps ‖b − Ax‖ above the tolerance",
			ErrStagnation, residual)
	}
	return errOtherOperator
}
