package krylov

import (
	"errors"
	"math"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// choose returns the method for the current preconditioner.
func (s *solve) choose() (Method, error) {
	if s.settings.Method != Auto {
		return s.settings.Method, nil
	}
	c := preconditionerTraits(s.c)
	if !c.Positive {
		return general(c), nil
	}
	symmetric, err := s.symmetric()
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
		s.result.Method = general(preconditionerTraits(s.c))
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

func preconditionerTraits(c Preconditioner) Traits {
	if c == nil {
		return Traits{Symmetric: true, Positive: true}
	}
	if d, ok := c.(Describer); ok {
		return d.Traits()
	}
	return Traits{}
}

// symmetric takes A's word that it is symmetric, or else tests it.
func (s *solve) symmetric() (bool, error) {
	if traits := preconditionerTraits(s.a); traits.Symmetric || traits.Positive {
		return true, nil
	}
	return probeSymmetry(s.apply, roundingAsymmetry, s.work.vector(0), s.work.vector(1), s.work.vector(2))
}

// roundingAsymmetry is the most that float64 explains.
const roundingAsymmetry = 1e-11

// probeSymmetry compares v·Au with u·Av for noise u and v, relative to ‖Au‖, which
// is about the size of each. It overwrites u, v and product.
func probeSymmetry(apply linearMap, tolerance float64, u, v, product []float64) (bool, error) {
	vec.Gaussian(u, 0, 0)
	vec.Gaussian(v, 0, 1)
	if err := apply(product, u); err != nil {
		return false, err
	}
	vAu, size := vec.Dot(v, product), vec.Norm(product)
	if !vec.IsFinite(size) {
		return false, blame(productName, product)
	}
	if err := apply(product, v); err != nil {
		return false, err
	}
	uAv := vec.Dot(u, product)
	if !vec.IsFinite(uAv) {
		return false, blame(productName, product)
	}
	return math.Abs(vAu-uAv) <= tolerance*size, nil
}
