package krylov

import (
	"errors"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Provisional preconditioner has another behind it. If it stalls or fails, the
// solve carries on from its best iterate with the other.
type Provisional interface {
	Preconditioner
	// Patience is the most iterations that a tenfold fall of the residual may
	// take, on average. Zero means any number.
	Patience() int
	// Fallback returns the preconditioner to move on to, or nil if there is none.
	Fallback() (Preconditioner, error)
}

var errStalled = fmt.Errorf("%w: the preconditioner is slower than it promised", ErrStagnation)

// A trial follows the progress made with the current preconditioner.
type trial struct {
	patience     int
	iteration    int // at which it began
	first, least float64
}

func (s *solve) beginTrial() {
	s.trial = trial{iteration: s.result.Iterations, first: s.norm, least: s.norm}
	if p, ok := s.c.(Provisional); ok {
		s.trial.patience = p.Patience()
	}
}

func (t *trial) observe(iteration int, norm float64) error {
	if t.least = min(t.least, norm); t.patience > 0 &&
		float64(iteration-t.iteration) > float64(t.patience)*(1+math.Log10(t.first/t.least)) {
		return errStalled
	}
	return nil
}

// fallBack changes the method or the preconditioner after a numerical failure, and
// reports whether there was anything to change.
func (s *solve) fallBack(failure error) (bool, error) {
	if errors.Is(failure, ErrIterationLimit) {
		return false, nil
	}
	if s.changeMethod(failure) {
		s.beginTrial() // the last method's failure is not the preconditioner's
		return true, nil
	}
	p, ok := s.c.(Provisional)
	if !ok {
		return false, nil
	}
	fallback := p.Fallback
	if ours, ok := core.Ask[interface {
		FallbackIn(*vec.Env) (Preconditioner, error)
	}](p); ok {
		fallback = func() (Preconditioner, error) { return ours.FallbackIn(s.Env) }
	}
	next, err := fallback()
	if stopped := s.Context.Err(); stopped != nil {
		return false, stopped
	}
	if err != nil {
		return false, foreign("building the fallback preconditioner", err)
	}
	if next == nil { // then a slow preconditioner is better than none
		s.trial.patience = 0
		return errors.Is(failure, errStalled), nil
	}
	if _, err = newSystem(s.a, next, s.null); err != nil {
		return false, err
	}
	s.c, s.mapC, s.result.Fallback = next, core.NewMap(s.Env, next), next
	s.beginTrial()
	s.result.Method, err = s.choose()
	return err == nil, err
}
