package krylov

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// How errors name the outputs of A and C.
const (
	productName        = "the operator's product"
	preconditionedName = "the preconditioner's product"
)

// apply sets dst = Ax.
func (s *solve) apply(dst, x []float64) error {
	s.result.Products++
	return foreign("applying the operator", s.a.Apply(dst, x))
}

// applyDot sets dst = Ax and returns x·Ax.
func (s *solve) applyDot(dst, x []float64) (float64, error) {
	var dot float64
	if faces := stencil.Of(s.a); faces != nil { // in one pass over memory
		s.result.Products++
		dot = faces.ApplyDot(dst, x)
	} else if err := s.apply(dst, x); err != nil {
		return 0, err
	} else {
		dot = vec.Dot(x, dst)
	}
	if !vec.IsFinite(dot) {
		return 0, blame(productName, dst)
	}
	return dot, nil
}

// precondition returns Cx: in work vector i, or x itself if there is no C.
func (s *solve) precondition(i int, x []float64) ([]float64, error) {
	if s.c == nil {
		return x, nil
	}
	dst := s.work.vector(i)
	return dst, s.applyC(dst, x)
}

// reduce subtracts alpha·q from the residual r and returns its norm.
//
// Rounding leaks into the null space, and no iteration can take that part out. It
// is removed before it matters: for constants when the sum of r shows it, and
// otherwise whenever r has shrunk a thousandfold.
func (s *solve) reduce(r []float64, alpha float64, q []float64) (float64, error) {
	norm, sum := vec.AddScaledNormSum(r, -alpha, q)
	n := float64(s.n)
	switch {
	case !vec.IsFinite(norm):
		return 0, errOverflow
	case s.null == nil || norm <= s.target:
	case s.nullIsConstants():
		if math.Abs(sum) > 1e-6*math.Sqrt(n)*norm {
			norm = vec.AffineNorm(r, 1, r, -sum/n)
		}
	case norm < 1e-3*s.cleaned:
		if err := s.project(r); err != nil {
			return 0, err
		}
		if norm = vec.Norm(r); !vec.IsFinite(norm) {
			return 0, blame("the projection of the residual", r)
		}
		s.cleaned = norm
	}
	return norm, nil
}
