package operators

import (
	"cmp"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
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

// Elliptic is the operator −∇·(α∇u) + σu on a grid. It has no negative eigenvalue. Each row
// is the balance of a cell over its volume, so it is symmetric if the grid is uniform. On any other,
// the solvers and the preconditioners multiply the rows by the volumes, and CG still applies.
type Elliptic struct {
	local
	faces *stencil.Faces
	// uneven is nil if the grid is uniform.
	uneven *inspect.Entries
}

// NewElliptic returns the operator with the coefficient alpha, which has one
// value for each cell, in C order. It keeps neither alpha nor the settings.
//
// A cell with α = 0 is an insulator, and no flux crosses its faces. Its equation is
// σu = b if it has a shift. Otherwise it is left out, and the solvers give it u = 0.
//
// On a distributed grid each rank gives its own slab of every field, and the constructors, updates, products and AddWall are collective.
func NewElliptic(g *fdgrid.Grid, alpha []float64, s *EllipticSettings) (*Elliptic, error) {
	if err := core.AnyGrid(g); err != nil {
		return nil, err
	}
	if !g.IsUniform() || g.Distributed() {
		return newElliptic(g, func(e *Elliptic) error { return e.Update(alpha, s) })
	}
	m, shift, err := s.on(g)
	if err != nil {
		return nil, err
	}
	faces, err := stencil.Discretise(vec.Default, m, alpha, shift)
	if err != nil {
		return nil, err
	}
	e := &Elliptic{faces: faces}
	e.local = newLocal(e, g, faces, faces.Apply, nil, nil)
	e.refresh(stencil.Coefficient{Fields: [][]float64{alpha}})
	return e, nil
}

// NewEllipticDiagonal is [NewElliptic] for a diagonal tensor, such as (kx, ky, kz): one coefficient for each axis of the grid.
func NewEllipticDiagonal(g *fdgrid.Grid, k [][]float64, s *EllipticSettings) (*Elliptic, error) {
	return newElliptic(g, func(e *Elliptic) error { return e.UpdateDiagonal(k, s) })
}

// NewEllipticFaces is [NewElliptic] with α given on the faces, as a staggered code has it. The field of an
// axis has the shape of the grid, but for one more entry along that axis unless it is periodic. Entry
// k along the axis is the lower face of cell k. The flux through a face is α·Δu over the distance
// between the two centres, or between a centre and its wall. On a distributed grid the last rank has the extra plane of axis 0.
func NewEllipticFaces(g *fdgrid.Grid, alpha [][]float64, s *EllipticSettings) (*Elliptic, error) {
	return newElliptic(g, func(e *Elliptic) error { return e.UpdateFaces(alpha, s) })
}

func newElliptic(g *fdgrid.Grid, set func(e *Elliptic) error) (*Elliptic, error) {
	if err := core.AnyGrid(g); err != nil {
		return nil, err
	}
	e := &Elliptic{faces: &stencil.Faces{Mesh: mesh.Of(g)}}
	if e.local = newLocal(e, g, e.faces, e.faces.Apply, nil, nil); !g.IsUniform() {
		e.uneven = inspect.FromBalances(vec.Default, e.faces)
		e.local = newLocal(e, g, e.uneven.Kernel, e.uneven.Kernel.(stencil.Averaged).ApplyTranspose, nil, nil)
		e.offer = core.Also(e.offer, e.uneven)
	}
	if err := set(e); err != nil {
		return nil, err
	}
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
	if err := g.Comm().Agree(core.NotNil("the coefficient function", alpha)); err != nil {
		return nil, err
	}
	return NewElliptic(g, g.Sample(alpha), s)
}

// Traits reports that A is symmetric and positive, if the grid is uniform.
func (e *Elliptic) Traits() krylov.Traits {
	return krylov.Traits{Symmetric: e.uneven == nil, Positive: e.uneven == nil}
}

// NullSpace returns the null space, or nil. With α > 0 it is [krylov.Constants] if
// there is no shift and no Dirichlet or Robin wall. Zeros of α may cut the grid into islands:
// it then has a constant for each island, and each insulating cell, that neither a
// shift nor such a wall grounds.
//
// It is nil if the grid is not uniform, as A and Aᵀ then have different ones. The solvers still know both.
// On a distributed grid its Remove is collective, so the constants then have another type.
func (e *Elliptic) NullSpace() krylov.NullSpace { return e.null }
