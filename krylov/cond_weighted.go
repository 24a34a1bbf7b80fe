package krylov

import (
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// columnWeights estimates one over the squared norm of each column of M, as the
// mean of (Mᵀu)² over noise u. It returns nil if the columns are so alike, or so
// near to zero, that weighting them cannot help.
func (e *estimator) columnWeights(transpose linearMap) ([]float64, error) {
	const probes = 48
	squares, u, v := vec.New(e.n), vec.New(e.n), vec.New(e.n)
	for k := range uint64(probes) {
		e.Rademacher(u, e.settings.Seed, 4+k)
		if err := transpose(v, u); err != nil {
			return nil, err
		}
		e.MulAdd(squares, v, v)
	}
	least, most := floats.Min(squares), floats.Max(squares)
	if !(most > 1e3*least && least > epsilon*most) {
		return nil, nil
	}
	for i, square := range squares {
		squares[i] = least / square
	}
	return squares, nil
}

// A weightedSearch finds the lowest eigenvalue of MᵀM with the column weights as
// a preconditioner.
type weightedSearch struct {
	*estimator
	apply, transpose linearMap
	weights          []float64
	floor            float64 // below which an eigenvalue is rounding error
	rival            float64 // what Lanczos reached in its trial
	x, w, p          direction
	steps            int
}

// spend counts a step, and reports whether the search may take it. The search is
// given up if it does worse than Lanczos did in as many steps.
func (s *weightedSearch) spend(lambda float64) bool {
	s.steps++
	return s.steps <= s.settings.MaxIterations && (s.steps <= lanczosTrial || !s.behind(lambda))
}

func (s *weightedSearch) behind(lambda float64) bool {
	return lambda > (1+s.settings.Tolerance)*s.rival
}

// lowest returns an upper bound on the eigenvalue, and whether it is tight. The
// weights can hide an eigenvector from the descent, so each value is challenged.
func (s *weightedSearch) lowest() (lambda float64, settled bool, err error) {
	s.x, s.w, s.p = newDirection(s.n), newDirection(s.n), newDirection(s.n)
	s.Gaussian(s.x.v, s.settings.Seed, 3)
	s.Mul(s.x.v, s.x.v, s.weights)
	for !settled {
		if lambda, err = s.descend(); err != nil || lambda < s.floor || !s.spend(lambda) {
			break
		}
		if settled, err = s.challenge(lambda); err != nil {
			break
		}
	}
	return lambda, settled, err
}

// challenge reports whether MᵀM − μI is positive definite, for μ just below lambda.
// If it finds a direction that shows otherwise, it puts that in s.x.
//
// It runs CG on standard normal noise. While all curvatures are positive, CG cannot
// shrink the residual's part along a negative direction, which starts near 1. So a
// residual far below 1 rules such a direction out.
func (s *weightedSearch) challenge(lambda float64) (positive bool, _ error) {
	mu := (1 - 2*s.settings.Tolerance) * lambda
	r, q, p := s.w.v, s.w.image, s.p
	s.Gaussian(r, s.settings.Seed, 1)
	if err := s.project(r); err != nil {
		return false, err
	}
	for rhoOld, first := 0.0, true; s.spend(lambda); first = false {
		s.Mul(q, r, s.weights)
		rho, beta := s.Dot(r, q), 0.0
		if !first {
			beta = rho / rhoOld
		}
		s.Combine(p.v, 1, q, beta, p.v)
		if err := s.project(p.v); err != nil {
			return false, err
		}
		if err := chain(s.apply, s.transpose, p.image)(q, p.v); err != nil {
			return false, err
		}
		curvature := s.Dot(p.image, p.image) - mu*s.Dot(p.v, p.v)
		if curvature <= 0 {
			s.Copy(s.x.v, p.v)
			break
		}
		s.AddCombination(r, []float64{-rho / curvature, mu * rho / curvature}, [][]float64{q, p.v})
		if err := s.project(r); err != nil {
			return false, err
		}
		switch norm := s.Norm(r); {
		case !vec.IsFinite(norm):
			return false, blame(s.Env, "a product", q)
		case norm < 0.01:
			return true, nil
		}
		rhoOld = rho
	}
	return false, nil
}
