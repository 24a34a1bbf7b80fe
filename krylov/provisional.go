package krylov

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Provisional preconditioner has another behind it. If it stalls or fails, the
// solve carries on from its best iterate with the other. If that proves slower still,
// the solve goes back.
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
	patience int
	least    []float64 // the least residual so far: at its start, and after each iteration
}

// rate returns the digits gained in an iteration over the later half of the trial.
func (t *trial) rate() float64 {
	last := len(t.least) - 1
	return math.Log10(t.least[last/2]/t.least[last]) / float64(max(1, last-last/2))
}

// A rival is a preconditioner that was only slow, and may yet be the best.
type rival struct {
	c        Preconditioner
	fallback Preconditioner // as the result names it
	rate     float64
}

// rivals are the preconditioners that a solve has left behind.
type rivals struct {
	list []rival
	// window is the number of iterations after which one is compared with them. It doubles at each return.
	window int
	// returned means that the solve has gone back, so that no promise counts any longer.
	returned bool
}

// best returns the place of the fastest rival, or −1.
func (r *rivals) best() (best int) {
	if len(r.list) == 0 {
		return -1
	}
	for k, other := range r.list {
		if other.rate > r.list[best].rate {
			best = k
		}
	}
	return best
}

func (s *solve) beginTrial() {
	s.trial = trial{least: append(make([]float64, 0, 32), s.norm)}
	if p, ok := s.offered.(Provisional); ok && !s.rivals.returned {
		s.trial.patience = p.Patience()
	}
}

// observeTrial takes the residual after an iteration, and reports a stall.
func (s *solve) observeTrial(norm float64) error {
	t, iterations := &s.trial, len(s.trial.least)
	if t.patience == 0 && len(s.rivals.list) == 0 && s.race == nil {
		return nil
	}
	least := min(t.least[iterations-1], norm)
	t.least = append(t.least, least)
	if t.patience > 0 && float64(iterations) > float64(t.patience)*(1+math.Log10(t.least[0]/least)) || s.outrun() {
		return errStalled
	}
	return nil
}

// outrun reports whether a rival was clearly faster than the current preconditioner is.
func (s *solve) outrun() bool {
	best := s.rivals.best()
	return best >= 0 && len(s.trial.least) > s.rivals.window && s.trial.rate() < s.rivals.list[best].rate/2
}

// fallBack changes the method or the preconditioner after a numerical failure, and
// reports whether there was anything to change.
func (s *solve) fallBack(failure error) (again bool, err error) {
	if errors.Is(failure, ErrIterationLimit) {
		return false, nil
	}
	if !errors.Is(failure, errStalled) {
		if again, err = s.reconsider(); err != nil {
			return false, err
		}
	}
	if again || s.changeMethod(failure) {
		s.beginTrial() // the last method's failure is not the preconditioner's
		return true, nil
	}
	var next Preconditioner
	stalled, outrun, best := errors.Is(failure, errStalled), s.outrun(), s.rivals.best()
	if !outrun && !s.rivals.returned {
		if next, err = s.buildFallback(); err != nil {
			return false, err
		}
	}
	if next == nil && (best < 0 || stalled && !outrun) { // then a slow preconditioner is better than none
		s.trial.patience = 0
		return stalled, nil
	}
	if stalled {
		s.rivals.list = append(s.rivals.list, rival{s.offered, s.result.Fallback, s.trial.rate()})
		s.rivals.window = max(s.rivals.window, 20, len(s.trial.least))
	}
	if next != nil {
		s.use(next)
	} else {
		back := s.rivals.list[best]
		s.use(back.c)
		s.result.Fallback, s.rivals = back.fallback, rivals{slices.Delete(s.rivals.list, best, best+1), 2 * s.rivals.window, true}
	}
	s.beginTrial()
	s.result.Method, err = s.choose()
	return err == nil, err
}

// buildFallback returns the checked fallback of the current preconditioner, or nil.
func (s *solve) buildFallback() (Preconditioner, error) {
	p, ok := s.offered.(Provisional)
	if !ok {
		return nil, nil
	}
	fallback := p.Fallback
	if ours, ok := core.Ask[interface {
		FallbackIn(*vec.Env) (Preconditioner, error)
	}](p); ok {
		fallback = func() (Preconditioner, error) { return ours.FallbackIn(s.Env) }
	}
	next, err := fallback()
	if err := cmp.Or(s.Ended(), foreign("building the fallback preconditioner", s.Peers.Agree(err))); err != nil || next == nil {
		return nil, err
	}
	if err := core.NotNil("the preconditioner", next); err != nil {
		return nil, err
	}
	_, err = newSystem(s.a, s.through(next), s.null)
	return next, err
}

// use makes another preconditioner the offered one.
func (s *solve) use(c Preconditioner) {
	s.offered, s.result.Fallback, s.c = c, c, s.through(c)
	s.mapC = core.NewMap(s.Env, s.c)
}
