package krylov

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

const (
	epsilon   = 0x1p-52
	epsilon32 = 0x1p-23

	// patience is the number of cycles in a row without progress that make stagnation.
	patience = 2
)

// A solve is the state of one solve. It does all that the methods have in common.
type solve struct {
	system
	settings *Settings
	work     workspace
	result   Result

	b      rhs
	x, r   []float64 // the iterate and its residual
	atZero bool      // x is zero
	norm   float64   // of the residual of x; an estimate within a cycle
	target float64   // the estimate at which a cycle ends
	halt   error     // why step ended the cycle before its target
	best   snapshot
	trial  trial
	rivals rivals
	race   *race // or nil

	symmetry symmetry
	// cleaned is the norm of the residual when it last had no part in the null space.
	cleaned float64
	// doubtful means that the method's estimates can no longer be trusted.
	doubtful bool

	// offered is the user's preconditioner or its fallback. In an inner solve, c is that seen through the lens.
	offered Preconditioner
	lens    func(Preconditioner) Preconditioner
	// balanced means that the rows have been scaled alike already.
	balanced bool
}

func (s *solve) run(b, guess []float64) (Result, error) {
	err := s.forgetStaleForm()
	if err == nil {
		err = s.prepare(b)
	}
	if err == nil && !s.reducible() {
		s.result.Method, err = s.choose()
	}
	if err == nil {
		if err = s.solveScaled(guess); s.lens == nil && reasonFor(err) != Failed && errors.Is(err, ErrNotConverged) {
			err = fmt.Errorf("%w (%v, %d iterations, relative residual %.3g)", err, s.result.Method, s.result.Iterations, s.relative())
		}
		if s.b.scale != 1 {
			s.Scale(s.x, 1/s.b.scale, s.x)
		}
	}
	if err == nil && !s.settings.AcceptInconsistent && s.result.Removed > max(s.settings.Tolerance, epsilon32, s.defect()) {
		err = fmt.Errorf("%w: a part of relative size %.3g lies in the null space; x is the least-squares solution",
			ErrInconsistent, s.result.Removed)
	}
	s.result.Residual, s.result.Products = s.relative(), s.result.Products+s.mapA.Products
	if s.result.Reason = reasonFor(err); s.result.Reason == Failed {
		s.result.Residual = math.NaN()
	}
	return s.result, err
}

// solveScaled solves for s.b.
func (s *solve) solveScaled(guess []float64) error {
	if err := s.start(guess); err != nil {
		return err
	}
	s.result.History = append(make([]float64, 0, 32), s.relative())
	err := errOtherOperator
	if s.reducible() {
		if err = s.solveReduced(); errors.Is(err, errOtherOperator) {
			var failure error
			if s.result.Method, failure = s.choose(); failure != nil {
				return failure
			}
		}
	}
	if errors.Is(err, errOtherOperator) {
		err = s.endRace(s.solvePlain())
	}
	if err != nil {
		return err
	}
	return s.balance()
}

// solvePlain meets the tolerance, with one method and preconditioner after another if need be.
func (s *solve) solvePlain() error {
	for s.beginTrial(); ; {
		s.beginRace()
		err := s.iterate()
		if reason := reasonFor(err); reason == Converged || reason == Failed || reason == Stopped {
			return err
		}
		if failure := s.restoreBest(); failure != nil || s.converged() {
			return failure
		}
		if again, failure := s.fallBack(err); failure != nil {
			return failure
		} else if !again {
			return err
		}
	}
}

// start sets the first iterate and its residual.
func (s *solve) start(guess []float64) error {
	s.best = snapshot{norm: math.Inf(1)}
	// A guess so large that b is lost in the rounding of its residual is of no use.
	if guess != nil && s.b.norm > 0 {
		s.Scale(s.x, s.b.scale, guess)
		if err := s.verify(); reasonFor(err) == Failed || epsilon*s.norm < s.b.norm {
			return err
		}
	}
	s.startAtZero()
	return nil
}

func (s *solve) startAtZero() {
	s.Zero(s.x)
	s.Affine(s.r, 1, s.b.values, s.b.offset)
	s.atZero, s.norm = true, s.b.norm
}

// iterate runs cycles of the method, each from the true residual, until that
// meets the tolerance or stops falling. Unless it fails outright, it leaves the
// true residual of s.x.
func (s *solve) iterate() error {
	// The first cycle may go as deep as rounding lets an estimate mean anything.
	goal, depth := s.settings.Tolerance*s.b.norm, 4*epsilon
	least, stalls := s.norm, 0
	for !s.converged() {
		if err := s.interrupted(); err != nil {
			return err
		}
		s.target = max(goal, depth*s.norm)
		estimate, err := s.cycle()
		if reasonFor(err) == Failed {
			return err
		}
		if s.converged() {
			break
		}
		if err != nil {
			return err
		}
		progress, cause := 0.9999, "a whole cycle gains nothing; try another preconditioner or solver, or in Go a longer Restart"
		if drifted := estimate < s.norm/2; drifted || estimate <= s.target {
			progress, cause = 0.7, "the tolerance is below what rounding allows, or A is singular, or C is inexact"
			goal, depth = s.settings.Tolerance*s.b.norm/2, 1e-3
			s.best.distrustBelow(s.norm)
		}
		if stalls++; s.norm < progress*least {
			stalls = 0
		}
		if stalls == patience {
			return fmt.Errorf("%w: %s", ErrStagnation, cause)
		}
		least = min(least, s.norm)
		s.keep(true)
	}
	return nil
}

// cycle runs the method once and verifies its iterate. It returns the method's
// own estimate of the residual norm.
func (s *solve) cycle() (estimate float64, err error) {
	method := methods[s.result.Method]
	s.halt, s.cleaned = nil, s.norm
	err = method.cycle(s, method.flexible)
	if s.endCycle(); reasonFor(err) == Failed {
		return 0, err
	}
	if err == nil {
		err = s.halt
	}
	if errors.Is(err, errAbandoned) {
		return 0, errAbandoned
	}
	if estimate = s.norm; s.race.won() {
		s.takeRace()
	}
	if failure := s.verify(); failure != nil {
		return estimate, failure
	}
	s.result.History[s.result.Iterations] = s.relative()
	return estimate, err
}

// step records an iteration that left a residual of the given norm, and reports
// whether the cycle must end.
func (s *solve) step(norm float64) (done bool) {
	s.norm = norm
	if s.halt = s.count(s.relative()); s.halt == nil {
		s.halt = s.observeTrial(norm)
	}
	if s.race != nil && norm > s.target {
		s.halt = s.shareWithPlain(s.halt)
	}
	return s.halt != nil || norm <= s.target || s.race.won()
}

// count tells the user of an iteration, and returns any reason to stop.
func (s *solve) count(residual float64) error {
	s.result.Iterations++
	s.result.History = append(s.result.History, residual)
	if callback := s.settings.Callback; callback != nil {
		if err := callback(Progress{Iteration: s.result.Iterations, Residual: residual}); err != nil {
			return s.Peers.Agree(fmt.Errorf("%w: %w", ErrStopped, err)) // which the others meet in Ended
		}
	}
	return s.interrupted()
}

func (s *solve) maxIterations() int {
	return cmp.Or(s.settings.MaxIterations, 10*min(max(s.Total(s.n), 100), 10000))
}

func (s *solve) interrupted() error {
	if err := s.Ended(); err != nil {
		return err
	}
	if s.result.Iterations >= s.maxIterations() {
		return ErrIterationLimit
	}
	return nil
}

// verify brings x to the form in which it is returned, and recomputes its residual.
func (s *solve) verify() error {
	s.atZero, s.norm = false, math.Inf(1)
	if err := s.project(s.x); err != nil {
		return err
	}
	if s.b.scale != 1 {
		// Whatever undoing the scale loses to overflow or underflow must count.
		s.Scale(s.x, 1/s.b.scale, s.x)
		s.Scale(s.x, s.b.scale, s.x)
		if s.FirstNonFinite(s.x) >= 0 {
			return errOverflow
		}
	}
	r := s.r
	if err := s.apply(r, s.x); err != nil {
		return err
	}
	norm := s.SubtractFrom(r, s.b.values, s.b.offset)
	if !vec.IsFinite(norm) {
		if s.FirstNonFinite(s.x) >= 0 {
			return errOverflow
		}
		return blame(s.Env, productName, r)
	}
	s.norm = norm
	return nil
}

func (s *solve) converged() bool { return s.relative() <= s.settings.Tolerance }

func (s *solve) relative() float64 {
	if s.b.norm == 0 {
		return 0
	}
	return s.norm / s.b.norm
}
