package medium

import (
	"errors"
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/probe"
)

// ErrUnsuited means that an operator is not of the kind that a method assumes.
var ErrUnsuited = errors.New("the preconditioner does not suit the operator")

// A Medium describes ±A as −∇·(K∇u) + σu, or its symmetric part if it has another.
type Medium struct {
	// Grid has walls wherever the operator has them, even if the user's grid had none.
	Grid *fdgrid.Grid
	// Faces holds the diagonal of K, and σ with the terms of Dirichlet walls. With
	// cross terms it errs on the high side.
	Faces *stencil.Faces
	// Mean is the nearest Laplacian with constant coefficients.
	Mean fft.Laplacian
	// Cross holds Kₐ_b/√(KₐₐK_bb) in each cell, for the axes 01, 02 and 12. It is nil for a star stencil.
	Cross [][]float64
	// Alpha is the scalar K of an operator with spectral derivatives, and otherwise nil.
	Alpha []float64
	// Skew is the size of A − Aᵀ over that of A + Aᵀ, off the diagonal.
	Skew float64
}

// Read returns the medium of a, or an error that matches [ErrUnsuited] if it has none.
func Read(a *estimate.Counted, g *fdgrid.Grid) (*Medium, error) {
	m := &Medium{Grid: g}
	if m.Faces, m.Cross = stencil.WithCross(a.Operator); m.Faces == nil {
		if err := m.probe(a); err != nil {
			return nil, err
		}
	}
	if slices.Equal(m.Faces.Shape, g.Shape()) {
		m.findWalls()
	}
	model, err := estimate.FromFaces(m.Faces, m.Grid)
	if err != nil {
		return nil, err
	}
	m.Mean = model.Laplacian
	m.Mean.Spectral = m.Alpha != nil
	if m.Mean.Shift == 0 && slices.Max(m.Mean.Weight) == 0 && g.Size() > 1 {
		return nil, unsuited("it is zero")
	}
	return m, nil
}

func (m *Medium) probe(a *estimate.Counted) error {
	reach, err := impulseReach(a, m.Grid.Shape())
	if err != nil {
		return err
	}
	if reach == far {
		return ErrNotLocal
	}
	for ; reach <= box; reach++ {
		s, err := probe.RecoverStencil(a, m.Grid, &probe.StencilSettings{Box: reach == box})
		if err == nil {
			return m.fromStencil(s)
		}
		if !errors.Is(err, probe.ErrNotLocal) {
			return err
		}
	}
	return m.fromWaves(a)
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
func impulseReach(a *estimate.Counted, shape []int) (reach int, err error) {
	u, v, centre := vec.New(a.Size()), vec.New(a.Size()), 0
	for _, n := range shape {
		centre = centre*n + n*2/5
	}
	u[centre] = 1
	if err := estimate.Product(a, v, u); err != nil {
		return 0, err
	}
	negligible, grid := 1e-5*vec.Norm(v), stencil.Faces{Shape: shape}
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
		if vec.Norm(v) <= negligible {
			return reach, nil
		}
	}
	for axis := range shape {
		for _, i := grid.Neighbours(centre, axis); i != centre; _, i = grid.Neighbours(i, axis) {
			v[i] = 0
		}
	}
	if vec.Norm(v) <= negligible {
		return lines, nil
	}
	return far, nil
}

func unsuited(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrUnsuited, fmt.Sprintf(format, args...))
}
