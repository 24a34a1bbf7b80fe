package krylov

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// minres is a cycle of the minimal residual method of Paige and Saunders, SIAM J. Numer.
// Anal. 12, 1975. Lanczos steps in the inner product of C build a tridiagonal matrix,
// rotations make it triangular, and x moves along the directions d = VR⁻¹.
//
// That minimises r·Cr. The 2-norm, on which the cycle stops, comes from the
// recurrence r ← sin²·r − (φ/γ)·y, where y is the next Lanczos vector before scaling.
func minres(s *solve, _ bool) error {
	r, v, d, dOld := s.r, s.vector(), s.vector(), s.vector()
	yOld, y, yNew := s.vector(), s.vector(), s.vector()
	s.Copy(y, r)
	z, first, err := s.weigh(yOld, y)
	if err != nil {
		return err
	}
	if err := s.checkRho(first, first, y, z); err != nil {
		return err
	}
	s.Zero(d)
	s.Zero(dOld)
	sign, beta, betaOld := math.Copysign(1, first), math.Abs(first), 0.0 // C may be negative definite
	qr, watch := tridiagonalQR{cos: -1, phiBar: beta}, newWatch(s)
	for {
		s.Scale(v, sign/beta, z)
		alpha, err := s.applyDot(yNew, v)
		if err != nil {
			return err
		}
		if betaOld > 0 {
			s.AddScaled(yNew, -beta/betaOld, yOld)
			alpha = s.Dot(v, yNew)
		}
		s.AddScaled(yNew, -alpha/beta, y)
		if err := s.projectOnRange(yNew); err != nil {
			return err
		}
		yOld, y, yNew = y, yNew, yOld
		var root float64
		if z, root, err = s.weigh(yNew, y); err != nil {
			return err
		}
		betaOld, beta = beta, max(0, sign*root)

		far, near, gamma, phi := qr.add(alpha, beta)
		if gamma <= 16*epsilon*qr.size {
			if root != 0 && changesSign(root, first) {
				return s.checkRho(root, first, y, z)
			}
			return errSingular
		}
		if qr.slope <= 1e-7*qr.size {
			s.doubt() // x is a least-squares solution
		}
		s.Combine(dOld, 1/gamma, v, -far/gamma, dOld)
		s.AddScaled(dOld, -near/gamma, d)
		d, dOld = dOld, d
		s.Scale(r, qr.sin*qr.sin, r)
		norm, err := s.reduce(r, phi/gamma, y)
		if err != nil {
			return err
		}
		s.advance(phi, d, norm)
		if s.step(norm) {
			return nil
		}
		if err := s.checkRho(root, first, y, z); err != nil {
			return err
		}
		if err := watch.observe(norm); err != nil {
			return err
		}
	}
}

// weigh returns z = Cy, which is dst unless there is no C, and the signed root of y·z, which stays in range where that would not.
func (s *solve) weigh(dst, y []float64) (z []float64, root float64, err error) {
	if z = y; s.c != nil {
		if z, err = dst, s.applyC(dst, y); err != nil {
			return nil, 0, err
		}
	}
	if root = s.DotRoot(y, z); !vec.IsFinite(root) {
		return nil, 0, blame(s.Env, preconditionedName, z)
	}
	return z, root, nil
}

// A tridiagonalQR factorises the Lanczos matrix one column at a time.
type tridiagonalQR struct {
	cos, sin      float64 // of the latest rotation
	far, deltaBar float64 // what the rotations so far leave above the next diagonal entry
	phiBar        float64 // the C-norm of the residual
	size          float64 // a lower bound of the norm of the matrix
	slope         float64 // ‖ACr‖/‖r‖ in the C-norm, before the latest column
}

// add takes a column with α on the diagonal and β below it. It returns that column
// of R from top to bottom, and the length φ of the step.
func (t *tridiagonalQR) add(alpha, beta float64) (far, near, gamma, phi float64) {
	far, near = t.far, t.cos*t.deltaBar+t.sin*alpha
	gammaBar := t.sin*t.deltaBar - t.cos*alpha
	t.far, t.deltaBar = t.sin*beta, -t.cos*beta
	t.size, t.slope = max(t.size, math.Hypot(alpha, beta)), math.Hypot(gammaBar, t.deltaBar)
	gamma = math.Hypot(gammaBar, beta)
	t.cos, t.sin = gammaBar/gamma, beta/gamma
	phi, t.phiBar = t.cos*t.phiBar, t.sin*t.phiBar
	return far, near, gamma, phi
}
