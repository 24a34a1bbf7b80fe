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
	symmetric, err := s.symmetricA()
	switch {
	case !symmetric:
		return general(c), err
	case c.Inexact:
		return FlexibleCG, nil
	}
	return CG, nil
}

// symmetry is what a solve knows of that of A.
type symmetry struct {
	known, holds bool
	// hearsay means that only the set-up of C has tested it.
	hearsay bool
}

// symmetricA tests A at most once, and not at all if the set-up of C has.
func (s *solve) symmetricA() (bool, error) {
	if s.symmetry.known {
		return s.symmetry.holds, nil
	} else if traits := traitsOf(s.a); traits.Symmetric || traits.Positive {
		return true, nil
	}
	if source := sourceFor(s.a, s.c); source != nil && source.Asymmetry != nil {
		s.symmetry = symmetry{true, *source.Asymmetry <= roundingAsymmetry, true}
		return s.symmetry.holds, nil
	}
	return s.testSymmetry()
}

func (s *solve) testSymmetry() (bool, error) {
	holds, err := s.symmetric(s.a, s.apply, roundingAsymmetry)
	s.symmetry = symmetry{known: true, holds: holds}
	return holds, err
}

// reconsider tests a symmetry that is hearsay, as A may have changed since. It reports whether the method has.
func (s *solve) reconsider() (changed bool, err error) {
	if !s.symmetry.hearsay || !s.result.Method.symmetric() {
		return false, nil
	}
	if holds, err := s.testSymmetry(); holds || err != nil {
		return false, err
	}
	s.result.Method = general(traitsOf(s.c))
	return true, nil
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
