package krylov

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/vec"
)

// cg is a cycle of preconditioned conjugate gradients. The flexible form takes
// the Polak-Ribière β = z·(r − r_old)/ρ_old, which is −z·q/p·q.
//
// A and C may each be negative definite too: only a change of sign is an error.
func cg(s *solve, flexible bool) error {
	const pSlot, qSlot = 1, 2
	zSlot := qSlot // the plain form is done with each of z and q before it needs the other
	if flexible {
		zSlot++
	}
	r, p, q := s.residual(), s.work.vector(pSlot), s.work.vector(qSlot)
	z, err := s.precondition(pSlot, r)
	if err != nil {
		return err
	}
	if s.c == nil {
		vec.Copy(p, r)
	}
	rho := vec.Dot(r, z)
	if err := checkRho(rho, rho, z); err != nil {
		return err
	}
	watch := newWatch(s)
	for pqOld := 0.0; ; {
		pq, err := s.applyDot(q, p)
		if err != nil {
			return err
		}
		if changesSign(pq, pqOld) {
			return s.explainCurvature(p, q)
		}
		alpha := rho / pq
		norm, err := s.reduce(r, alpha, q)
		if err != nil {
			return err
		}
		s.advance(alpha, p, norm)
		if s.step(norm) {
			return nil
		}
		if err := watch.observe(norm); err != nil {
			return err
		}

		if z, err = s.precondition(zSlot, r); err != nil {
			return err
		}
		rhoNew, beta := norm*norm, 0.0
		switch {
		case s.c == nil:
			beta = rhoNew / rho
		case flexible:
			rhoNew, beta = vec.Dot2(z, r, q)
			beta /= -pq
		default:
			rhoNew = vec.Dot(z, r)
			beta = rhoNew / rho
		}
		if err := checkRho(rhoNew, rho, z); err != nil {
			return err
		}
		vec.Combine(p, 1, z, beta, p)
		rho, pqOld = rhoNew, pq
	}
}

// changesSign reports whether v is zero or has the opposite sign to old.
func changesSign(v, old float64) bool { return v == 0 || v < 0 && old > 0 || v > 0 && old < 0 }

// checkRho judges ρ = r·Cr, where z = Cr.
func checkRho(rho, old float64, z []float64) error {
	if !vec.IsFinite(rho) {
		return blame(preconditionedName, z)
	}
	if changesSign(rho, old) {
		return fmt.Errorf("%w: use GMRES, or a positive definite preconditioner", ErrIndefinitePreconditioner)
	}
	return nil
}

// explainCurvature tells why p·Ap vanished or changed sign, where q = Ap. If A is
// semidefinite, that happens only where Ap is itself next to nothing. It
// overwrites p and q.
func (s *solve) explainCurvature(p, q []float64) error {
	gain := vec.Norm(q) / vec.Norm(p)
	vec.Gaussian(p, 0, 0)
	if err := s.apply(q, p); err != nil {
		return err
	}
	if typical := vec.Norm(q) / vec.Norm(p); gain > 1e-7*typical {
		return fmt.Errorf("%w: use GMRES", ErrIndefiniteOperator)
	}
	return errSingular
}

// A watch ends a recurrence that has no restart of its own and is going nowhere.
// The residual of CG may rise and stay up for long, so its limits are generous.
type watch struct {
	least        float64
	idle, window int
}

func newWatch(s *solve) watch { return watch{least: s.norm, window: 5 * min(max(s.n, 100), 4000)} }

func (w *watch) observe(norm float64) error {
	if w.idle++; norm < w.least {
		w.least, w.idle = norm, 0
	}
	switch {
	case norm > 1e10*w.least: // a definite system allows a rise of √cond(A) at most
		return fmt.Errorf("%w: the residual diverges; declare A's null space if it has one, "+
			"or use GMRES if A or C is not symmetric", ErrBreakdown)
	case w.idle > w.window:
		return fmt.Errorf("%w: no progress in %d iterations; use GMRES if A or C is not symmetric", ErrStagnation, w.window)
	}
	return nil
}
