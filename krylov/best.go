package krylov

import (
	"math"
)

// A snapshot describes the best iterate that the solve has left behind. Unless it
// is zero, its entries are in the workspace.
type snapshot struct {
	norm     float64 // of its residual; infinite if there is no snapshot
	verified bool    // norm is no mere estimate
	zero     bool
}

// distrustBelow forgets an estimate that is lower than a residual which rounding
// has been seen to allow.
func (b *snapshot) distrustBelow(norm float64) {
	if !b.verified && b.norm < norm {
		b.norm = math.Inf(1)
	}
}

// keep takes a snapshot of x if it is the best so far. It is called only before a
// move that may make x worse, so a solve whose residual falls copies nothing.
func (s *solve) keep(verified bool) {
	if s.norm >= s.best.norm || s.doubtful && !verified {
		return
	}
	s.best = snapshot{s.norm, verified || s.atZero, s.atZero}
	if !s.atZero {
		s.Copy(s.need(&s.work.best), s.x)
	}
}

// doubt is a method's warning that A may be singular, so that further steps could
// spoil x while its estimates went on falling. The best iterate so far is taken at
// its word, and only a verified one can replace it.
func (s *solve) doubt() {
	s.keep(false)
	s.best.verified, s.doubtful = true, true
}

// advance adds alpha·p to x, whose residual will then have the given norm.
func (s *solve) advance(alpha float64, p []float64, norm float64) {
	if norm > s.norm || s.atZero {
		s.keep(false)
	}
	s.atZero = false
	s.AddScaled(s.x, alpha, p)
}

// restoreBest makes x the better of itself and the snapshot, with its true residual.
func (s *solve) restoreBest() error {
	latest := s.norm
	if s.best.norm < latest && !s.best.zero {
		if err := s.swapBest(); reasonFor(err) == Failed {
			return err
		}
		if s.norm > latest { // the snapshot's estimate was too good
			if err := s.swapBest(); reasonFor(err) == Failed {
				return err
			}
		}
	}
	if s.norm > s.b.norm {
		s.startAtZero()
	}
	s.best, s.doubtful = snapshot{norm: math.Inf(1)}, false
	return nil
}

func (s *solve) swapBest() error {
	spare := s.r
	s.Copy(spare, s.x)
	s.Copy(s.x, s.work.best)
	s.Copy(s.work.best, spare)
	return s.verify()
}
