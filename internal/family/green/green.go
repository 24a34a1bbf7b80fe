// Package green is the family that inverts the mean of an operator, a Laplacian with constant
// coefficients, by one transform pair. The other families that use transforms build on it.
package green

import (
	"errors"
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// Fill returns the pseudoinverse of the operator's mean.
func (p *Plan) Fill(s *inspect.Subject) (*family.Inverse, error) {
	l, m, err := Mean(s)
	if err != nil {
		return nil, err
	}
	details := func() string { return Describe(l) }
	if m == nil || !p.Single(m) && !m.Leaks() {
		return p.Invert(s.Env, l, Options{Single: m == nil && p.single}).Inverse(details), nil
	}
	return WithConstants(s.Env, m, p.Invert(s.Env, Reference(m), Options{Single: p.Single(m)}).Inverse(details)), nil
}

// Mean returns the Laplacian that is nearest to an operator, and its medium if it has one.
func Mean(s *inspect.Subject) (l stencil.Laplacian, m *inspect.Medium, err error) {
	if m, err = s.Medium(); err == nil {
		return m.Mean, m, nil
	} else if !errors.Is(err, core.ErrUnsuited) {
		return l, nil, err
	}
	null, err := s.NullSpace(nil)
	if err != nil {
		return l, nil, err
	}
	average, err := s.Average(null)
	if err != nil {
		return l, nil, err
	}
	if l = average.Laplacian; l.Shift == 0 && slices.Max(l.Weight) == 0 && s.Total(s.N) > 1 {
		err = fmt.Errorf("%w: the operator is zero on average, so no Laplacian resembles it", core.ErrInvalid)
	}
	return l, nil, err
}

// Describe sums up a Laplacian.
func Describe(l stencil.Laplacian) string {
	return fmt.Sprintf("weights %.3g, shift %.3g", l.Weight, l.Shift)
}

// Single reports whether the plan works in float32 on a medium. It does not where A would
// amplify that rounding beyond what a flexible solver absorbs, nor for an indefinite A, so that MINRES applies.
func (p *Plan) Single(m *inspect.Medium) bool {
	return p.single && fitsSingle(Reference(m)) && m.Survey.Contrast() < 1e5 && !m.Indefinite()
}

// Reference returns the mean Laplacian without a slight shift, for which [WithConstants] makes up.
func Reference(m *inspect.Medium) stencil.Laplacian {
	l := m.Mean
	if m.NearlySingular() {
		l.Shift = 0
	}
	return l
}

// Ground returns 1·A1.
func Ground(env *vec.Env, m *inspect.Medium) float64 {
	total := env.Sum(m.Faces.Shift)
	for _, walls := range m.Faces.Walls {
		total += env.Sum(walls[0]) + env.Sum(walls[1])
	}
	return total
}

// WithConstants completes a C that treats the constants as null under a slight shift or weak
// walls. It adds the exact term 1·1ᵀ/(1·A1) for them.
func WithConstants(env *vec.Env, m *inspect.Medium, c *family.Inverse) *family.Inverse {
	if !m.NearlySingular() {
		return c
	}
	others, total := c.Apply, Ground(env, m)
	c.Replace, c.Apply = nil, func(env *vec.Env, dst, x []float64) error {
		constant := env.Sum(x) / total
		if err := others(env, dst, x); err != nil {
			return err
		}
		env.Affine(dst, 1, dst, constant)
		return nil
	}
	return c
}
