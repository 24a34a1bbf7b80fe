package operators

import (
	"cmp"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// EllipticSettings are the optional parts of an [Elliptic] operator. The zero
// value means σ = 0.
type EllipticSettings struct {
	// Shift is a constant σ ≥ 0.
	Shift float64
	// ShiftField, if not nil, holds a σ ≥ 0 for each cell. It adds to Shift.
	ShiftField []float64

	_ struct{} // literals must name their fields, so that more can be added
}

// Elliptic is the operator −∇·(α∇u) + σu on a grid. It is symmetric and has no
// negative eigenvalue.
type Elliptic struct{ local }

// NewElliptic returns the operator with the coefficient alpha, which has one
// value for each cell, in C order. It keeps neither alpha nor the settings.
//
// A cell with α = 0 is an insulator, and no flux crosses its faces. Its equation is
// σu = b if it has a shift. Otherwise it is left out, and the solvers give it u = 0.
func NewElliptic(g *fdgrid.Grid, alpha []float64, s *EllipticSettings) (*Elliptic, error) {
	if err := core.Grid(g); err != nil {
		return nil, err
	}
	m, shift, err := s.on(g)
	if err != nil {
		return nil, err
	}
	faces, err := stencil.Discretise(vec.Default, m, alpha, shift)
	if err != nil {
		return nil, err
	}
	e := &Elliptic{}
	e.local = newLocal(e, g, faces, faces.Apply, faces.NullSpace(vec.Default), newWallGains(g, alpha, nil, false))
	return e, nil
}

// on returns the mesh of a valid grid, and σ in each cell or nil.
func (s *EllipticSettings) on(g *fdgrid.Grid) (*mesh.Mesh, []float64, error) {
	s, m := cmp.Or(s, &EllipticSettings{}), mesh.Of(g)
	shift, err := stencil.ShiftTerm(vec.Default, m, s.Shift, s.ShiftField)
	return m, shift, err
}

// NewEllipticFunc is [NewElliptic] with α sampled by [fdgrid.Grid.Sample].
func NewEllipticFunc(g *fdgrid.Grid, alpha func(x []float64) float64, s *EllipticSettings) (*Elliptic, error) {
	if err := core.NotNil("the coefficient function", alpha); err != nil {
		return nil, err
	}
	return NewElliptic(g, g.Sample(alpha), s)
}

// Traits reports that A is symmetric and positive.
func (e *Elliptic) Traits() krylov.Traits { return krylov.Traits{Symmetric: true, Positive: true} }

// NullSpace returns the null space, or nil. With α > 0 it is [krylov.Constants] if
// there is no shift and no Dirichlet wall. Zeros of α may cut the grid into islands:
// it then has a constant for each island, and each insulating cell, that neither a
// shift nor a Dirichlet wall grounds.
func (e *Elliptic) NullSpace() krylov.NullSpace { return e.null }
