package krylov

import "fmt"

// cg is a cycle of preconditioned conjugate gradients: Hestenes and Stiefel, J. Res. Nat.
// Bur. Standards 49, 1952. The flexible form is that of Notay, SIAM J. Sci. Comput. 22,
// 2000, with one earlier direction: β = z·(r − r_old)/ρ_old, which is −z·q/p·q.
//
// A and C may each be negative definite too: only a change of sign is an error.
func cg(s *solve, flexible bool) error {
	r, p, q := s.r, s.vector(), s.vector()
	c, rho, err := s.beginCG(p, q, flexible)
	if err != nil {
		return err
	}
	for watch := newWatch(s); ; {
		pq, err := s.curvature(q, p, &watch) // q = Ap
		if err != nil {
			return err
		}
		alpha := rho / pq
		norm, err := s.reduce(r, alpha, q) // r = r − αq
		if err != nil {
			return err
		}
		s.advance(alpha, p, norm) // x = x + αp
		if s.step(norm) {
			return nil
		}
		if err := watch.observe(norm); err != nil {
			return err
		}
		z, rhoNew, zq, err := c.apply(r, q, rho) // z = Cr
		if err != nil {
			return err
		}
		beta := rhoNew / rho
		if c.flexible {
			beta = -zq / pq
		}
		s.Combine(p, 1, z, beta, p) // p = z + βp
		rho = rhoNew
	}
}

// curvature sets q = Ap and returns p·q, which must keep its sign.
func (s *solve) curvature(q, p []float64, w *watch) (float64, error) {
	pq, err := s.applyDot(q, p)
	if err == nil && changesSign(pq, w.curvature) {
		err = explainSign(s.Env, s.apply, p, q, fmt.Errorf("%w: use MINRES, or GMRES if A is not symmetric or C is inexact", ErrIndefiniteOperator))
	}
	w.curvature = pq
	return pq, err
}
