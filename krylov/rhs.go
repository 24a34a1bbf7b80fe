package krylov

import (
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A rhs is the right-hand side that the methods see: values + offset, which is
// the user's b times scale, projected on the range of A. In the usual case values
// is b itself.
type rhs struct {
	values []float64
	offset float64
	scale  float64 // a power of two, so scaling is exact
	norm   float64
}

// prepare sets s.b and s.result.Removed.
func (s *solve) prepare(b []float64) error {
	s.b = rhs{values: b, scale: 1}
	norm, sum := s.NormSum(b)
	if norm == 0 {
		return nil
	}
	if !(norm > 0x1p-64 && norm < 0x1p64) {
		if err := core.Finite(s.Env, "b", b, nil); err != nil {
			return err
		}
		_, exponent := math.Frexp(s.MaxAbs(b))
		s.b.scale = math.Ldexp(1, min(max(-exponent, -1000), 1000))
		s.b.values = s.need(&s.work.rhs)
		s.Scale(s.b.values, s.b.scale, b)
		norm, sum = s.NormSum(s.b.values)
	}
	s.b.norm = norm
	if s.null == nil {
		return nil
	}
	if removed := math.Abs(sum) / math.Sqrt(float64(s.Total(s.n))) / norm; s.nullIsConstants() && removed < 0.5 {
		s.result.Removed = removed
		s.b.offset = -sum / float64(s.Total(s.n))
		s.b.norm *= math.Sqrt(1 - removed*removed)
		return nil
	}
	return s.projectRHS()
}

// projectRHS replaces s.b by a projected copy.
func (s *solve) projectRHS() error {
	whole, part := s.b.norm, s.r
	s.Copy(part, s.b.values)
	s.b.values = s.need(&s.work.rhs)
	s.Copy(s.b.values, part)
	// The second projection removes the rounding error of the first, which is
	// large next to what is left if b lies mostly in the null space.
	for range 2 {
		if err := s.projectOnRange(s.b.values); err != nil {
			return err
		}
	}
	if s.b.norm = s.Norm(s.b.values); !vec.IsFinite(s.b.norm) {
		return blame(s.Env, "the projection of b", s.b.values)
	}
	s.result.Removed = s.SubtractFrom(part, s.b.values, 0) / whole
	if s.b.norm <= 4*epsilon*whole {
		s.b.norm = 0
	}
	return nil
}
