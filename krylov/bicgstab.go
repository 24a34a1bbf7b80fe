package krylov

import (
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// bicgstab is a cycle of BiCGSTAB, preconditioned on the right: van der Vorst, SIAM J. Sci.
// Stat. Comput. 13, 1992. An iteration is a step of BiCG and then one along Cr, unless the first is enough.
//
// The shadow residual is seeded noise, since the usual choice, r itself, breaks
// down on point sources and skew operators. A breakdown ends the cycle, and the
// next one starts from the best iterate with another shadow.
func bicgstab(s *solve, _ bool) error {
	r, shadow, p, v, t, room := s.r, s.vector(), s.vector(), s.vector(), s.vector(), s.roomForC()
	start := s.result.Iterations
	s.Gaussian(shadow, shadowSeed, uint64(start))
	s.Copy(p, r)
	watch := newWatch(s)
	watch.tested = true // it needs no symmetry
	var gain float64    // a lower bound of ‖A‖
	for rho := s.Dot(shadow, r); ; {
		z, size, sigma, err := s.applyBoth(v, room, p, shadow)
		if err != nil {
			return err
		}
		// Near a breakdown the step is so long that its rounding error would rival the residual.
		alpha, length := rho/sigma, s.Norm(z)
		if gain = max(gain, size/length); rho == 0 || !(epsilon*gain*math.Abs(alpha)*length < 1e-2*watch.least) {
			if s.result.Iterations == start {
				return errSingular
			}
			return s.restoreBest()
		}
		norm, err := s.reduce(r, alpha, v)
		if err != nil {
			return err
		}
		s.advance(alpha, z, norm)
		if s.norm = norm; norm <= s.target {
			s.step(norm)
			return nil
		}

		omega, err := s.stabilise(t, room)
		if err != nil {
			return err
		}
		if s.step(s.norm) || omega == 0 {
			return nil
		}
		if err := watch.observe(s.norm); err != nil {
			return err
		}
		rhoNew := s.Dot(shadow, r)
		beta := rhoNew / sigma / omega
		s.AddScaled(p, -omega, v)
		s.Combine(p, 1, r, beta, p)
		rho = rhoNew
	}
}

// shadowSeed is a seed that a user's own noise is unlikely to share.
const shadowSeed = 0x9e3779b97f4a7c15

// stabilise adds ω·Cr to x, and returns ω, which is 0 only if t = ACr is.
//
// The ω that leaves the least residual vanishes when t is orthogonal to r, and the
// BiCG coefficients then lose their accuracy. So the cosine has a floor, as
// Sleijpen and van der Vorst proposed (Numer. Algorithms 10, 1995).
func (s *solve) stabilise(t, room []float64) (float64, error) {
	const leastCosine = 0.7
	r := s.r
	z, size, dot, err := s.applyBoth(t, room, r, r)
	if err != nil || size == 0 {
		return 0, err
	}
	cosine := dot / size / s.norm
	length := math.Copysign(max(math.Abs(cosine), leastCosine), cosine)
	omega := length * s.norm / size
	s.advance(omega, z, s.norm*math.Sqrt(max(0, 1+length*(length-2*cosine)))) // first, as z may be r
	s.norm, err = s.reduce(r, omega, t)
	return omega, err
}

// applyBoth sets dst = Az for z = Cx. It returns z, ‖dst‖₂ and dst·y.
func (s *solve) applyBoth(dst, room, x, y []float64) (z []float64, norm, dot float64, err error) {
	if z, err = s.precondition(room, x); err != nil {
		return nil, 0, 0, err
	}
	if err := s.apply(dst, z); err != nil {
		return nil, 0, 0, err
	}
	square, dot := s.Dot2(dst, dst, y)
	if norm = math.Sqrt(square); !(norm > 0x1p-400 && norm < 0x1p400) {
		norm = s.rescaledNorm(dst, y)
	}
	switch {
	case vec.IsFinite(norm) && vec.IsFinite(dot):
		return z, norm, dot, nil
	case s.FirstNonFinite(x) >= 0:
		return nil, 0, 0, errOverflow
	}
	if err := core.Finite(s.Env, preconditionedName, z, nil); err != nil {
		return nil, 0, 0, err
	}
	return nil, 0, 0, blame(s.Env, productName, dst)
}

// rescaledNorm returns ‖x‖₂ as applyBoth sums it, for an x whose squares are out of range. So units change no bit.
func (s *solve) rescaledNorm(x, y []float64) float64 {
	_, exponent := math.Frexp(s.MaxAbs(x))
	scaled, factor := s.Borrow(len(x)), math.Ldexp(1, min(max(-exponent, -1000), 1000))
	defer s.Return(scaled)
	s.Scale(scaled, factor, x)
	square, _ := s.Dot2(scaled, scaled, y)
	return math.Sqrt(square) / factor
}
