package krylov

import (
	"math"

	"github.com/matprobe/matprobe/internal/core"
)

// A cgPreconditioner is γC, where the power of two γ keeps p·Ap in range.
type cgPreconditioner struct {
	*solve
	gamma    float64
	flexible bool
	replace  core.Replace // nil unless C takes the inner products as it writes z
	z        []float64    // which is q, unless z·q needs a pass of its own
}

// beginCG sets the first direction p = γCr, and returns r·p.
func (s *solve) beginCG(p, q []float64, flexible bool) (_ *cgPreconditioner, rho float64, _ error) {
	z, err := s.precondition(p, s.r)
	if err != nil {
		return nil, 0, err
	}
	rho = s.Dot(s.r, z)
	if err := s.checkRho(rho, rho, s.r, z); err != nil {
		return nil, 0, err
	}
	c := &cgPreconditioner{solve: s, gamma: 1, flexible: flexible && s.c != nil, z: q}
	if fused, ok := core.Ask[interface{ Fused() core.Replace }](s.c); ok {
		c.replace = fused.Fused()
	}
	if c.flexible && c.replace == nil {
		c.z = s.vector()
	}
	// Scaling costs a pass over z. With a C, p·Ap is about ρ, and so can bear a wider range.
	safe := 100
	if s.c == nil {
		safe = 32
	}
	if _, exponent := math.Frexp(rho / s.norm); exponent <= -safe || exponent >= safe {
		c.gamma = math.Ldexp(1, min(max(-exponent, -1000), 1000))
	}
	if s.c == nil || c.gamma != 1 {
		s.Scale(p, c.gamma, z)
	}
	return c, c.gamma * rho, nil
}

// apply returns z = γCr, ρ = r·z, which must keep the sign of the old one, and for the
// flexible form z·q. It may overwrite q.
func (c *cgPreconditioner) apply(r, q []float64, old float64) (z []float64, rho, zq float64, err error) {
	switch z = c.z; {
	case c.c == nil:
		z, rho = r, c.norm*c.norm
	case c.replace != nil:
		rho, zq = c.replace(c.Env, z, r, c.norm)
	case c.flexible:
		err = c.applyC(z, r)
		rho, zq = c.Dot2(z, r, q)
	default:
		err = c.applyC(z, r)
		rho = c.Dot(z, r)
	}
	if err == nil {
		err = c.checkRho(rho, old, r, z)
	}
	if c.gamma != 1 {
		c.Scale(c.z, c.gamma, z)
		z = c.z
	}
	return z, c.gamma * rho, c.gamma * zq, err
}
