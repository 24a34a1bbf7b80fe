package inspect

import (
	"errors"
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A Medium describes ±A as −∇·(K∇u) + σu, or its symmetric part if it has another.
type Medium struct {
	// Faces holds the diagonal of K, σ and the walls. Its mesh has the operator's walls, whatever
	// the user's grid says, and none on an axis of one cell. With cross terms it errs on the high side.
	// The kinds of its ends are the nearest that a transform has, but the terms of the walls are exact.
	Faces *stencil.Faces
	// Mean is the nearest Laplacian with constant coefficients, on the whole mesh.
	Mean stencil.Laplacian
	// Cross holds Kₐ_b/√(KₐₐK_bb) in each cell, for the axes 01, 02 and 12. It is nil for a star stencil.
	Cross [][]float64
	// Alpha is the scalar K of an operator with spectral derivatives, and otherwise nil.
	Alpha []float64
	// Skew is the size of A − Aᵀ over that of A + Aᵀ, off the diagonal.
	Skew float64
	// Corner is the factor between the faces' response to a checkerboard and that of a box stencil, or 0.
	Corner float64
	// Deficit is the mean of the negative part of σ, which Faces has with its sign changed.
	Deficit float64
	// Survey sums it up.
	Survey *Survey
	leaks  bool
}

// Medium returns that of an operator on a grid, or an error that matches [core.ErrUnsuited]
// if it has none. It reads it only once.
func (s *Subject) Medium() (*Medium, error) {
	if s.medium == nil && s.objection == nil {
		m, err := s.readMedium()
		if err != nil && !errors.Is(err, core.ErrUnsuited) {
			return nil, err
		}
		s.medium, s.objection = m, err
	}
	return s.medium, s.objection
}

func (s *Subject) readMedium() (*Medium, error) {
	if s.System() {
		return nil, ErrSystem
	}
	m := &Medium{}
	if t, ok := core.Ask[*stencil.Tensor](s.Operator); ok {
		m.Faces, m.Cross = t.Faces, t.Cross
	} else if m.Faces = s.Faces(); m.Faces == nil {
		if err := m.read(s); err != nil {
			return nil, err
		}
	}
	if s.entries == nil && !slices.Equal(m.Faces.Whole().Shape, s.Shape()) {
		return nil, fmt.Errorf("%w: the operator's grid is %v, not %v", core.ErrShape, m.Faces.Mesh, s.Mesh)
	}
	m.Faces = withNearestKinds(withoutThinWalls(s.Env, m.Faces))
	var err error
	if m.Mean, err = meanOf(s.Env, m.Faces); err != nil {
		return nil, err
	}
	m.Mean.Spectral = m.Alpha != nil
	if m.Mean.Shift == 0 && slices.Max(m.Mean.Weight) == 0 && s.Total(s.N) > 1 {
		return nil, core.Unsuited("it is zero")
	}
	m.Survey, m.leaks = m.survey(s.Env), m.findLeaks()
	return m, nil
}

// whole reports whether the faces are all of the operator.
func (m *Medium) whole() bool {
	return m.Cross == nil && m.Alpha == nil && m.Skew == 0 && m.Deficit == 0
}

// read takes the medium from the operator's entries, or else from its response to waves.
func (m *Medium) read(s *Subject) error {
	e, err := s.Entries()
	if err == nil && !s.entriesOnMesh() { // a matrix may also hold spectral derivatives
		var p *stencil.Points
		if p, err = s.probeStencil(); err == nil {
			return m.fromStencil(s.Env, s.Mesh, p)
		}
	}
	if errors.Is(err, ErrBeyondStencil) && s.Peers == nil {
		return m.fromWaves(s)
	} else if err != nil {
		return err
	}
	if m.Faces = s.Faces(); m.Faces != nil {
		return nil
	}
	return m.fromStencil(s.Env, e.Mesh, e.model.(*stencil.Points))
}
