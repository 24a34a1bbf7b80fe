package operators

import (
	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/vec"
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

// offer keeps the embedded field out of the public API.
type offer = stencil.Offer

// Elliptic is the operator −∇·(α∇u) + σu on a grid. It is symmetric and has no
// negative eigenvalue.
type Elliptic struct {
	offer
	grid   *fdgrid.Grid
	faces  *stencil.Faces
	null   krylov.NullSpace
	walls  wallGains
	copies *vec.Pool[[]float64]
}

// NewElliptic returns the operator with the coefficient alpha, which has one
// value for each cell, in C order. It keeps neither alpha nor the settings.
//
// A cell with α = 0 is an insulator, and no flux crosses its faces. Its equation is
// σu = b if it has a shift. Otherwise it is left out, and the solvers give it u = 0.
func NewElliptic(g *fdgrid.Grid, alpha []float64, s *EllipticSettings) (*Elliptic, error) {
	if err := check.Grid(g); err != nil {
		return nil, err
	}
	if s == nil {
		s = &EllipticSettings{}
	}
	faces, err := discretise(g, alpha, s)
	if err != nil {
		return nil, err
	}
	e := &Elliptic{grid: g, faces: faces, null: nullSpaceOf(faces), copies: vec.NewVectorPool(g.Size())}
	e.walls = newWallGains(g, alpha, nil, false)
	e.offer = stencil.NewOffer(e, faces, nil)
	return e, nil
}

// NewEllipticFunc is [NewElliptic] with α sampled by [fdgrid.Grid.Sample].
func NewEllipticFunc(g *fdgrid.Grid, alpha func(x []float64) float64, s *EllipticSettings) (*Elliptic, error) {
	if err := check.NotNil("the coefficient function", alpha); err != nil {
		return nil, err
	}
	return NewElliptic(g, g.Sample(alpha), s)
}

// Size returns the number of cells.
func (e *Elliptic) Size() int {
	if e.faces == nil {
		return 0
	}
	return e.faces.Size()
}

// Grid returns the grid that the operator was built on.
func (e *Elliptic) Grid() *fdgrid.Grid { return e.grid }

// Apply sets dst = Ax.
func (e *Elliptic) Apply(dst, x []float64) error {
	return multiply(dst, x, e.Size(), e.copies, e.faces.Apply)
}

// ApplyTranspose sets dst = Aᵀx, which is Ax.
func (e *Elliptic) ApplyTranspose(dst, x []float64) error { return e.Apply(dst, x) }

// MulVecTo sets dst = Ax for gonum's linsolve. An empty dst is resized. As no
// error can be returned, vectors of the wrong length fill dst with NaN.
func (e *Elliptic) MulVecTo(dst *mat.VecDense, trans bool, x mat.Vector) { mulVecTo(dst, e, trans, x) }

// Traits reports that A is symmetric and positive.
func (e *Elliptic) Traits() krylov.Traits { return krylov.Traits{Symmetric: true, Positive: true} }

// NullSpace returns the null space, or nil. With α > 0 it is [krylov.Constants] if
// there is no shift and no Dirichlet wall. Zeros of α may cut the grid into islands:
// it then has a constant for each island, and each insulating cell, that neither a
// shift nor a Dirichlet wall grounds.
func (e *Elliptic) NullSpace() krylov.NullSpace { return e.null }

// Diagonal sets dst to the diagonal of A.
func (e *Elliptic) Diagonal(dst []float64) error {
	if err := checkDiagonal(dst, e.Size()); err != nil {
		return err
	}
	e.faces.Diagonal(dst)
	return nil
}

// CSR assembles A as a new matrix. The columns of each row are sorted and distinct.
func (e *Elliptic) CSR() *sparse.CSR {
	if e.Size() == 0 {
		return &sparse.CSR{}
	}
	return assemble(e.grid, e.faces.Stored().Row)
}
