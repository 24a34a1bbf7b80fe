package krylov

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// How errors name the outputs of A and C.
const (
	productName        = "the operator's product"
	preconditionedName = "the preconditioner's product"
)

// apply sets dst = Ax.
func (s *system) apply(dst, x []float64) error {
	err := s.mapA.Apply(dst, x)
	if err == nil && s.form.Range != nil { // which is known only to the rounding of the entries
		s.form.Range.Project(s.Env, dst)
	}
	return foreign("applying the operator", err)
}

// applyC sets dst = Cx.
func (s *system) applyC(dst, x []float64) error {
	return foreign("applying the preconditioner", s.mapC.Apply(dst, x))
}

// applyDot sets dst = Ax and returns x·Ax.
func (s *solve) applyDot(dst, x []float64) (float64, error) {
	dot, err := s.mapA.ApplyDot(dst, x)
	if err == nil && s.form.Range != nil {
		s.form.Range.Project(s.Env, dst)
		dot = s.Dot(x, dst)
	}
	if err == nil && !vec.IsFinite(dot) {
		return 0, blame(s.Env, productName, dst)
	}
	return dot, foreign("applying the operator", err)
}

// precondition returns Cx: in room, or x itself if there is no C.
func (s *solve) precondition(room, x []float64) ([]float64, error) {
	if s.c == nil {
		return x, nil
	}
	return room, s.applyC(room, x)
}

// reduce subtracts alpha·q from the residual r and returns its norm.
//
// Rounding leaks into the null space, and no iteration can take that part out. It
// is removed before it matters: for constants when the sum of r shows it, and
// otherwise whenever r has shrunk a thousandfold.
func (s *solve) reduce(r []float64, alpha float64, q []float64) (float64, error) {
	norm, sum := s.AddScaledNormSum(r, -alpha, q)
	n := float64(s.Total(s.n))
	switch {
	case !vec.IsFinite(norm):
		return 0, errOverflow
	case s.null == nil || norm <= s.target:
	case s.nullIsConstants():
		if math.Abs(sum) > 1e-6*math.Sqrt(n)*norm {
			norm = s.AffineNorm(r, 1, r, -sum/n)
		}
	case norm < 1e-3*s.cleaned:
		if err := s.projectOnRange(r); err != nil {
			return 0, err
		}
		if norm = s.Norm(r); !vec.IsFinite(norm) {
			return 0, blame(s.Env, "the projection of the residual", r)
		}
		s.cleaned = norm
	}
	return norm, nil
}
