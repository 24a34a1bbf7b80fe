package multigrid

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// A Plan is only the setting, as the levels follow from the entries and not from the mesh.
type Plan struct {
	// Strength is as for [New], or 0 for the default.
	Strength float64
}

// Fill builds the levels of an operator whose entries can be had.
func (p Plan) Fill(s *inspect.Subject) (*family.Inverse, error) {
	if f := s.Faces(); f != nil {
		return p.build(s.Env, FromFaces(s.Env, f), true)
	}
	rows, err := s.Rows()
	if err != nil {
		return nil, err
	}
	symmetric, err := s.Symmetric()
	if err != nil {
		return nil, err
	}
	source := FromRows(s.N, rows.Row).OfComponents(s.Kinds())
	if symmetric {
		return p.build(s.Env, source, true)
	}
	// If the cycle of A itself does not damp errors, take that of A upwinded. It may amplify a few, as GMRES removes them.
	c, err := p.buildStable(s, source, 10)
	// An outflow wall can spoil the diagonal. With no grid, that more likely means no flow at all.
	if errors.Is(err, core.ErrUnsuited) && (s.Mesh != nil || !errors.Is(err, ErrDiagonal)) {
		return p.buildStable(s, source.Upwinded(), 1e12)
	}
	return c, err
}

func (p Plan) build(env *vec.Env, source Source, symmetric bool) (*family.Inverse, error) {
	h, err := New(env, source, symmetric, cmp.Or(p.Strength, DefaultStrength))
	if errors.Is(err, ErrDiagonal) {
		return nil, core.Unsuited("%w", err)
	} else if err != nil {
		return nil, err
	}
	c := &family.Inverse{
		Traits:  krylov.Traits{Symmetric: symmetric, Positive: symmetric},
		Apply:   core.Infallible(h.Apply),
		Details: func() string { return fmt.Sprintf("%d levels, operator complexity %.2f", h.Levels(), h.Complexity()) },
	}
	if !symmetric {
		c.Transpose = core.Infallible(h.ApplyTranspose)
	}
	return c, nil
}

// buildStable refuses a cycle that blows up, as Gauss-Seidel may without symmetry.
// It takes a few steps e ← e − CAe from noise, which a useful cycle damps.
func (p Plan) buildStable(s *inspect.Subject, source Source, maxGrowth float64) (*family.Inverse, error) {
	const steps = 3
	c, err := p.build(s.Env, source, false)
	if err != nil {
		return nil, err
	}
	e, correction := s.Borrow(s.N), s.Borrow(s.N)
	defer s.Return(e, correction)
	s.Rademacher(e, 0, 0)
	limit := maxGrowth * s.Norm(e)
	for range steps {
		if err := cmp.Or(s.Probe(correction, e), c.Apply(s.Env, correction, correction)); err != nil {
			return nil, err
		}
		if s.AddScaled(e, -1, correction); !(s.Norm(e) <= limit) {
			return nil, core.Unsuited("multigrid's cycle diverges")
		}
	}
	return c, nil
}
