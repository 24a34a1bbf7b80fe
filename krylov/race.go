package krylov

import (
	"errors"
	"iter"
	"math"

	"github.com/matprobe/matprobe/internal/core"
)

// A contender is the kernel of a preconditioner that is not known to help.
type contender interface {
	// Contest returns the products that its set-up took, and what stands for no preconditioner, or nil for no race.
	Contest() (products int, plain Preconditioner)
}

// The promise of a race: at most raceFactor times the products of the plain solve, plus raceMargin.
const (
	raceFactor, raceMargin = 1.3, 20
	// The preconditioned solve may always take headStart steps, more after a long set-up, and a share of the plain one's.
	headStart, leastShare = 7, 0.15
	// fallbackCost is about the products that it takes to build and to try another preconditioner, over the
	// square of those of the set-up so far, as each in a list is far dearer than the last.
	fallbackCost = 2
)

// A race runs the solve with no preconditioner beside the main one, from the same start. It
// steps only while the main one's forecast would break the promise, so it costs a fast one little.
type race struct {
	plain Preconditioner
	setup int       // the products before the solve
	steps int       // of the main solve
	x     []float64 // the start, and then the plain iterate
	guess bool      // whether that start is not zero
	least []float64 // the least relative residual of the plain solve so far, by its iterations

	solve  iter.Seq[float64]
	next   func() (float64, bool) // nil until it starts
	stop   func()
	wanted bool // whether its iterate is, if it is stopped
	over   bool
	result Result
	err    error
}

// errAbandoned ends a plain solve without the product that would verify it.
var errAbandoned = errors.New("the preconditioned solve has ended")

func (r *race) won() bool { return r != nil && r.over && r.err == nil }

// beginRace starts one from the current iterate, if the preconditioner asks for it and there is none yet.
func (s *solve) beginRace() {
	k, ok := core.Ask[contender](s.offered)
	if !ok || s.lens != nil {
		return
	}
	products, plain := k.Contest()
	if plain != nil && s.race == nil {
		s.race = &race{solve: s.plainSteps, x: s.Borrow(s.n), guess: !s.atZero, least: []float64{s.relative()}}
		s.Copy(s.race.x, s.x)
	}
	if plain != nil {
		s.race.setup, s.race.plain = products, plain
	}
}

// forecast returns the iterations of the whole plain solve. The digits that it gains grow as a power of those,
// but it is never expected to take more than a few times its length so far.
func (r *race) forecast(tolerance float64) float64 {
	k := len(r.least) - 1
	gained, needed := math.Log(r.least[0]/r.least[k]), math.Log(r.least[0]/tolerance)
	// The limit rises fast at first, past the operators that take a few steps, and again once a plateau has proved long.
	most := max(min(3.5*float64(k)+16, 8*float64(k)), 7*float64(k)-90)
	if k < 2 || gained == 0 {
		return most
	}
	power := math.Log(gained/math.Log(r.least[0]/r.least[k/2])) / math.Log(float64(k)/float64(k/2))
	return min(most, float64(k)*math.Pow(needed/gained, 1/min(max(power, 0.5), 1.25)))
}

// allowedBeside returns the products that the main solve may be forecast to take. The longer
// the two forecasts, the less sure they are, so that it must then be the faster by far.
func allowedBeside(plain float64) float64 {
	return min(raceFactor*(plain+2)+raceMargin, 0.6*plain+2.4*raceMargin)
}

// shareWithPlain follows a step of the main solve, which may have halted, and steps the plain one for as long as that is due.
func (s *solve) shareWithPlain(halt error) error {
	r, least := s.race, s.trial.least[len(s.trial.least)-1]
	if r.steps++; r.over || halt != nil && !errors.Is(halt, errStalled) {
		return halt
	}
	left := math.Log10(least/s.target) / s.trial.rate()
	for !r.over {
		taken, whole := float64(len(r.least)-1), r.forecast(s.settings.Tolerance)
		if r.setup > raceMargin && halt == nil && left < float64(r.setup) { // Only a slow plain solve is given so long a set-up.
			break
		}
		spent := float64(r.setup+s.mapA.Products) + taken
		if halt != nil { // A fallback is built only if the promise has room for it.
			if whole >= 2*taken && spent-taken+fallbackCost*float64(r.setup*r.setup) <= (raceFactor-1)*whole+raceMargin {
				break
			}
		} else if float64(r.steps) < headStart+float64(r.setup)/8+leastShare*taken || spent+left <= allowedBeside(whole) || left < (whole-taken)/2 {
			break
		}
		if err := s.stepPlain(); err != nil {
			return err
		}
	}
	if r.won() {
		return nil
	}
	return halt
}

// stepPlain takes one iteration of the plain solve, or ends it. It returns any reason to stop both.
func (s *solve) stepPlain() error {
	r := s.race
	if r.next == nil {
		if s.settings.Method == Auto {
			if _, err := s.symmetricA(); err != nil {
				return err
			}
		}
		r.next, r.stop = iter.Pull(r.solve)
	}
	residual, more := r.next()
	if r.over = !more; more {
		r.least = append(r.least, min(residual, r.least[len(r.least)-1]))
		return s.count(min(residual, s.relative()))
	} else if reason := reasonFor(r.err); reason == Failed || reason == Stopped {
		return r.err
	}
	return nil
}

// plainSteps is the plain solve, which yields its relative residual after each iteration.
func (s *solve) plainSteps(yield func(float64) bool) {
	r, settings, sys := s.race, *s.settings, s.system
	settings.AcceptInconsistent, sys.c, sys.hearsay = true, nil, false
	settings.Callback = func(p Progress) error {
		if yield(p.Residual) {
			return nil
		} else if r.wanted {
			return ErrStopped
		}
		return errAbandoned
	}
	plain := solve{system: sys.in(s.Env), settings: &settings, x: r.x, r: s.Borrow(s.n), balanced: true, symmetry: s.symmetry}
	defer plain.release()
	b, guess := s.Borrow(s.n), []float64(nil)
	defer s.Return(b)
	if s.Affine(b, 1, s.b.values, s.b.offset); r.guess {
		guess = r.x
	}
	r.result, r.err = plain.run(b, guess)
}

// takeRace makes the plain solve the main one.
func (s *solve) takeRace() {
	s.Copy(s.x, s.race.x)
	s.use(s.race.plain)
	s.result.Method, s.race.err = s.race.result.Method, ErrStopped // It is taken only once.
}

// endRace follows the main solve. If that has failed, the plain one goes on, and the better iterate stands.
func (s *solve) endRace(err error) error {
	r := s.race
	if r == nil {
		return err
	}
	failed := errors.Is(err, ErrNotConverged) && reasonFor(err) != Failed
	for failed && !r.over && s.interrupted() == nil {
		if halt := s.stepPlain(); halt != nil {
			err, failed = halt, errors.Is(halt, ErrIterationLimit)
			break
		}
	}
	if r.wanted = failed; r.stop != nil {
		r.stop()
	}
	if s.result.Products += r.result.Products; failed && r.stop != nil && r.result.Residual < s.relative() {
		s.takeRace()
		if failure := s.verify(); failure != nil || s.converged() {
			err = failure
		}
		s.result.History[s.result.Iterations] = s.relative()
	}
	s.Return(r.x)
	s.race = nil
	return err
}
