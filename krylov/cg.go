package krylov

import (
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/fused"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// cg is a cycle of preconditioned conjugate gradients. The flexible form takes
// the Polak-Ribière β = z·(r − r_old)/ρ_old, which is −z·q/p·q.
//
// A and C may each be negative definite too: only a change of sign is an error.
func cg(s *solve, flexible bool) error {
	const pSlot, qSlot = 1, 2
	zSlot := qSlot           // the plain form is done with each of z and q before it needs the other
	replace := fused.Of(s.c) // and so is the flexible form, if C takes z·q as it writes z
	if flexible && replace == nil {
		zSlot++
	}
	r, p, q := s.residual(), s.work.vector(pSlot), s.work.vector(qSlot)
	z, err := s.precondition(pSlot, r)
	if err != nil {
		return err
	}
	rho := vec.Dot(r, z)
	if err := s.checkRho(rho, rho, r, z); err != nil {
		return err
	}
	gamma := directionScale(rho / s.norm)
	if s.c == nil || gamma != 1 {
		vec.Scale(p, gamma, z)
	}
	watch := newWatch(s)
	for pqOld := 0.0; ; {
		pq, err := s.applyDot(q, p)
		if err != nil {
			return err
		}
		if changesSign(pq, pqOld) {
			return explainSign(s.apply, p, q, fmt.Errorf("%w: use MINRES, or GMRES if A is not symmetric or C is inexact", ErrIndefiniteOperator))
		}
		alpha := gamma * rho / pq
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

		rhoNew, zq := norm*norm, 0.0
		if replace != nil {
			z = q
			rhoNew, zq = replace(z, r, norm)
		} else if z, err = s.precondition(zSlot, r); err != nil {
			return err
		} else if s.c != nil && flexible {
			rhoNew, zq = vec.Dot2(z, r, q)
		} else if s.c != nil {
			rhoNew = vec.Dot(z, r)
		}
		beta := rhoNew / rho
		if flexible && s.c != nil {
			beta = -gamma * zq / pq
		}
		if err := s.checkRho(rhoNew, rho, r, z); err != nil {
			return err
		}
		vec.Combine(p, gamma, z, beta, p)
		rho, pqOld = rhoNew, pq
	}
}

// directionScale returns the power of two γ by which the directions p are scaled
// so that p·Ap stays in range, given the size that they would have.
func directionScale(size float64) float64 {
	_, exponent := math.Frexp(size)
	if -32 < exponent && exponent < 32 {
		return 1
	}
	return math.Ldexp(1, min(max(-exponent, -1000), 1000))
}
