package krylov

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// changesSign reports whether v is zero or has the opposite sign to old.
func changesSign(v, old float64) bool { return v == 0 || v < 0 && old > 0 || v > 0 && old < 0 }

// checkRho judges ρ = r·Cr, where z = Cr. After an error, r and z are overwritten.
func (s *solve) checkRho(rho, old float64, r, z []float64) error {
	switch {
	case !vec.IsFinite(rho):
		return blame(s.Env, preconditionedName, z)
	case !changesSign(rho, old):
		return nil
	case s.c == nil:
		return errOverflow
	}
	return explainSign(s.Env, s.applyC, r, z,
		fmt.Errorf("%w: use GMRES or BiCGSTAB, or a positive definite preconditioner", ErrIndefinitePreconditioner))
}

// explainSign tells why p·Mp vanished or changed sign, where q = Mp. If M is
// semidefinite, that happens only where Mp is itself next to nothing. It
// overwrites p and q.
func explainSign(env *vec.Env, apply linearMap, p, q []float64, indefinite error) error {
	gain := env.Norm(q) / env.Norm(p)
	env.Gaussian(p, 0, 0)
	if err := apply(q, p); err != nil {
		return err
	}
	if typical := env.Norm(q) / env.Norm(p); gain > 1e-7*typical {
		return indefinite
	}
	return errSingular
}

// A watch ends a recurrence that has no restart of its own and is going nowhere.
// The residual of CG may rise and stay up for long, so its limits are generous
// unless A or C proves not to be symmetric.
type watch struct {
	s            *solve
	least        float64
	curvature    float64 // the latest p·Ap of CG
	idle, window int
	tested       bool
}

// suspiciousIdle is the number of iterations without progress after which symmetry is tested.
const suspiciousIdle = 200

func newWatch(s *solve) watch {
	return watch{s: s, least: s.norm, window: 5 * min(max(s.Total(s.n), 100), 4000)}
}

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
	case w.idle == suspiciousIdle && !w.tested:
		w.tested = true
		if err := w.requireSymmetry("A", w.s.a, w.s.apply); err != nil {
			return err
		}
		return w.requireSymmetry("C", w.s.c, w.s.applyC)
	}
	return nil
}

// requireSymmetry reports an m that is further from symmetric than even float32 explains.
func (w *watch) requireSymmetry(name string, m Preconditioner, apply linearMap) error {
	if traitsOf(m).Inexact {
		return nil
	}
	symmetric, err := w.s.symmetric(m, apply, 1e-4)
	if symmetric || err != nil {
		return err
	}
	return fmt.Errorf("%w: no progress in %d iterations, and %s is not symmetric; use GMRES", ErrStagnation, w.idle, name)
}
