package inspect

import (
	"errors"
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A Medium describes ±A as −∇·(K∇u) + σu, or its symmetric part if it has another.
type Medium struct {
	// Faces holds the diagonal of K, σ and the walls. Its mesh has the operator's walls, whatever
	// the user's grid says, and none on an axis of one cell. With cross terms it errs on the high side.
	Faces *stencil.Faces
	// Mean is the nearest Laplacian with constant coefficients.
	Mean stencil.Laplacian
	// Cross holds Kₐ_b/√(KₐₐK_bb) in each cell, for the axes 01, 02 and 12. It is nil for a star stencil.
	Cross [][]float64
	// Alpha is the scalar K of an operator with spectral derivatives, and otherwise nil.
	Alpha []float64
	// Skew is the size of A − Aᵀ over that of A + Aᵀ, off the diagonal.
	Skew float64
	// Survey sums it up.
	Survey *Survey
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
	m := &Medium{}
	if t, ok := core.Ask[*stencil.Tensor](s.Operator); ok {
		m.Faces, m.Cross = t.Faces, t.Cross
	} else if m.Faces, ok = core.Ask[*stencil.Faces](s.Operator); !ok {
		if err := m.probe(s); err != nil {
			return nil, err
		}
	}
	if !slices.Equal(m.Faces.Shape, s.Mesh.Shape) {
		return nil, fmt.Errorf("%w: the operator's grid is %v, not %v", core.ErrShape, m.Faces.Mesh, s.Mesh)
	}
	m.Faces = withoutThinWalls(s.Env, m.Faces)
	var err error
	if m.Mean, err = meanOf(s.Env, m.Faces); err != nil {
		return nil, err
	}
	m.Mean.Spectral = m.Alpha != nil
	if m.Mean.Shift == 0 && slices.Max(m.Mean.Weight) == 0 && s.N > 1 {
		return nil, core.Unsuited("it is zero")
	}
	m.Survey = m.survey(s.Env)
	return m, nil
}

// whole reports whether the faces are all of the operator.
func (m *Medium) whole() bool { return m.Cross == nil && m.Alpha == nil && m.Skew == 0 }

func (m *Medium) probe(s *Subject) error {
	reach, err := impulseReach(s)
	if err != nil {
		return err
	}
	if reach == far {
		return ErrNotLocal
	}
	points, err := s.localStencil(reach)
	if errors.Is(err, ErrBeyondStencil) {
		return m.fromWaves(s)
	} else if err != nil {
		return err
	}
	if err = m.fromStencil(s.Env, s.Mesh, points); err != nil || !m.whole() {
		s.points = points
	}
	return err
}

// How far an operator reaches.
const (
	star = iota
	box
	lines // any distance, but only along the axes
	far
)

// impulseReach tells from one product how far a reaches at least, which spares a
// non-local operator the colouring probes.
func impulseReach(a *Subject) (reach int, err error) {
	shape := a.Mesh.Shape
	u, v, centre := vec.New(a.N), vec.New(a.N), 0
	for _, n := range shape {
		centre = centre*n + n*2/5
	}
	u[centre] = 1
	if err := a.Probe(v, u); err != nil {
		return 0, err
	}
	negligible, grid := 1e-5*a.Norm(v), a.Mesh
	v[centre] = 0
	for reach := range lines {
		cells := []int{centre}
		for axis := range shape {
			for _, i := range cells {
				lower, upper := grid.Neighbours(i, axis)
				if v[lower], v[upper] = 0, 0; reach == box {
					cells = append(cells, lower, upper)
				}
			}
		}
		if a.Norm(v) <= negligible {
			return reach, nil
		}
	}
	for axis := range shape {
		for _, i := grid.Neighbours(centre, axis); i != centre; _, i = grid.Neighbours(i, axis) {
			v[i] = 0
		}
	}
	if a.Norm(v) <= negligible {
		return lines, nil
	}
	return far, nil
}
