package krylov

import (
	"errors"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// choose returns the method for the current preconditioner.
func (s *solve) choose() (Method, error) {
	if s.settings.Method != Auto {
		return s.settings.Method, nil
	}
	c := traitsOf(s.c)
	if !c.Positive {
		return general(c), nil
	}
	symmetric, err := s.symmetric(s.a, s.apply, roundingAsymmetry)
	switch {
	case !symmetric:
		return general(c), err
	case c.Inexact:
		return FlexibleCG, nil
	}
	return CG, nil
}

// changeMethod moves Auto on to a method that asks less, and reports whether it could.
func (s *solve) changeMethod(err error) bool {
	indefinite := errors.Is(err, ErrIndefiniteOperator) || errors.Is(err, ErrIndefinitePreconditioner)
	if s.settings.Method != Auto || !indefinite {
		return false
	}
	if s.result.Method == CG && errors.Is(err, ErrIndefiniteOperator) {
		s.result.Method = MINRES
	} else {
		s.result.Method = general(traitsOf(s.c))
	}
	return true
}

// general returns the method that asks nothing of A.
func general(c Traits) Method {
	if c.Inexact {
		return FlexibleGMRES
	}
	return GMRES
}

func traitsOf(c Preconditioner) Traits {
	if c == nil {
		return Traits{Symmetric: true, Positive: true}
	}
	if d, ok := c.(Describer); ok {
		return d.Traits()
	}
	return Traits{}
}

// symmetric takes m's word that it is symmetric, or else tests it to a tolerance.
func (s *system) symmetric(m Preconditioner, apply linearMap, tolerance float64) (bool, error) {
	if traits := traitsOf(m); traits.Symmetric || traits.Positive {
		return true, nil
	}
	asymmetry, err := core.Asymmetry(s.Env, s.n, func(dst, x []float64) error {
		if err := apply(dst, x); err != nil || vec.IsFinite(s.Norm(dst)) {
			return err
		}
		return blame(s.Env, productName, dst)
	})
	return err == nil && asymmetry <= tolerance, err
}

// roundingAsymmetry is the most that float64 explains.
const roundingAsymmetry = 1e-11
