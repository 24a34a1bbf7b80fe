package krylov

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// lanczos runs the Lanczos iteration on a symmetric map, off the null space, until
// enough is known of its spectrum or the steps run out. It keeps three vectors:
// their loss of orthogonality repeats Ritz values but does not move the extremes.
func (e *estimator) lanczos(apply linearMap, enough func(*spectrum) bool) (spectrum, error) {
	ritz := spectrum{tolerance: e.settings.Tolerance, resolution: e.resolution()}
	previous, v, w := vec.New(e.n), vec.New(e.n), vec.New(e.n)
	e.Gaussian(v, e.settings.Seed, 2)
	if err := e.project(v); err != nil {
		return ritz, err
	}
	e.Scale(v, 1/e.Norm(v), v)

	var t tridiagonal
	for k, nextLook, beta := 1, 8, 0.0; ; k++ {
		if err := apply(w, v); err != nil {
			return ritz, err
		}
		alpha := e.Dot(v, w)
		if !vec.IsFinite(alpha) {
			return ritz, blame(e.Env, "a product", w)
		}
		e.AddCombination(w, []float64{-alpha, -beta}, [][]float64{v, previous})
		if err := e.project(w); err != nil {
			return ritz, err
		}
		if beta = e.Norm(w); !vec.IsFinite(beta) {
			return ritz, blame(e.Env, "a product", w)
		}
		t.add(alpha, beta)
		exhausted := beta <= 4*epsilon*t.scale
		if last := exhausted || k == e.settings.MaxIterations; last || k == nextLook {
			ritz.update(&t, exhausted)
			if last || enough(&ritz) {
				return ritz, nil
			}
			nextLook += max(3, k/12)
		}
		e.Scale(w, 1/beta, w)
		previous, v, w = v, w, previous
	}
}

// A spectrum is what the Lanczos iteration has learnt of the extreme eigenvalues.
type spectrum struct {
	low, high             extreme
	tolerance, resolution float64
	steps                 int
}

// An extreme is the Ritz value at one end of the spectrum.
//
// A small residual proves that some eigenvalue is near, but a farther one may have
// yet to emerge from the noise. So the value must also hold at later looks.
type extreme struct {
	value  float64
	proven float64 // the value when its residual was first small
	looks  int     // at which it has been near proven
}

const looksToSettle = 2

func (x extreme) settled() bool { return x.looks >= looksToSettle }

func (x *extreme) update(value, residual, tolerance float64) {
	x.value = value
	switch margin := tolerance * math.Abs(value); {
	case x.looks > 0 && math.Abs(value-x.proven) <= margin/2:
		x.looks++
	case residual <= margin:
		x.proven, x.looks = value, 1
	default:
		x.looks = 0
	}
}

// update takes a look at t. If the Krylov space is exhausted, t is exact.
func (s *spectrum) update(t *tridiagonal, exhausted bool) {
	s.steps = len(t.alpha)
	value, residual := t.lowest(1)
	s.low.update(value, residual, s.tolerance)
	value, residual = t.lowest(-1)
	s.high.update(-value, residual, s.tolerance)
	if exhausted {
		s.low.looks, s.high.looks = looksToSettle, looksToSettle
	}
}

// dominant returns the end that is farther from zero.
func (s *spectrum) dominant() extreme {
	if -s.low.value > s.high.value {
		return s.low
	}
	return s.high
}

// floor is the size below which an eigenvalue cannot be told from zero.
func (s *spectrum) floor() float64 { return s.resolution * math.Abs(s.dominant().value) }

func (s *spectrum) indefinite() bool { return s.low.value < -s.floor() && s.high.value > s.floor() }

// nearest is the distance of the spectrum from zero.
func (s *spectrum) nearest() float64 { return max(s.low.value, -s.high.value, 0) }

// resolved reports whether more steps would tell nothing new of a definite matrix.
func (s *spectrum) resolved() bool {
	return s.dominant().settled() && s.nearest() <= s.floor() || s.low.settled() && s.high.settled()
}

// estimate returns the extreme singular values of a definite matrix.
func (s *spectrum) estimate() CondEstimate {
	return CondEstimate{
		Largest:  math.Abs(s.dominant().value),
		Smallest: max(s.nearest(), s.floor()),
		Settled:  s.low.settled() && s.high.settled() && s.nearest() > s.floor(),
	}
}
