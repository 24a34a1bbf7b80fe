package operators

import (
	"cmp"
	"fmt"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// Update gives the operator another coefficient and shift, as [NewElliptic] takes them, in the memory
// that it has. After an error it is as it was. Nothing else may use it meanwhile. A solver that
// holds it goes on working, and so does a preconditioner, but slowly until its own Update. That is
// a must once the null space shrinks, as when an insulator starts to conduct or a shift appears.
func (e *Elliptic) Update(alpha []float64, s *EllipticSettings) error {
	return e.set(stencil.Coefficient{Fields: [][]float64{alpha}}, s)
}

// UpdateDiagonal is [Elliptic.Update] for the coefficients of [NewEllipticDiagonal].
func (e *Elliptic) UpdateDiagonal(k [][]float64, s *EllipticSettings) error {
	return e.setByAxis(stencil.Coefficient{Fields: k}, s)
}

// UpdateFaces is [Elliptic.Update] for the coefficients of [NewEllipticFaces].
func (e *Elliptic) UpdateFaces(alpha [][]float64, s *EllipticSettings) error {
	return e.setByAxis(stencil.Coefficient{Fields: alpha, OnFaces: true}, s)
}

func (e *Elliptic) setByAxis(c stencil.Coefficient, s *EllipticSettings) error {
	var err error
	if e.faces != nil && len(c.Fields) != e.grid.Dims() {
		err = fmt.Errorf("%w: %d coefficients for the %d axes of the grid %v", core.ErrShape, len(c.Fields), e.grid.Dims(), e.grid)
	}
	if err := e.layout.Peers.Agree(err); err != nil {
		return err
	}
	return e.set(c, s)
}

func (e *Elliptic) set(c stencil.Coefficient, s *EllipticSettings) error {
	if s = cmp.Or(s, &EllipticSettings{}); e.faces == nil {
		return errUnbuilt
	}
	if err := e.faces.Set(e.env(), c, stencil.Shift{Constant: s.Shift, Field: s.ShiftField}); err != nil {
		return err
	}
	e.refresh(c)
	return nil
}

// refresh sets all that follows from the faces.
func (e *Elliptic) refresh(c stencil.Coefficient) {
	if e.walls = newWallGains(e.grid, c, nil, false); e.uneven != nil {
		e.uneven.Refresh(e.env())
	} else if e.null = e.faces.NullSpace(e.env()); e.null == (krylov.Constants{}) && e.layout.Peers != nil {
		e.null = &stencil.SharedConstants{Layout: e.layout}
	}
}
