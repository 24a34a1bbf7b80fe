package operators

import (
	"cmp"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/spectral"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// FoveationSettings are the optional parts of a [Foveation] operator.
type FoveationSettings struct {
	// Tolerance is the error allowed in the symbol, whose largest value is 1. It lies
	// between 1e-13 and 1; the default is 1e-12. The cost grows with its logarithm.
	Tolerance float64

	_ struct{} // literals must name their fields, so that more can be added
}

// Foveation is a Gaussian blur whose standard deviation w(x) varies over a periodic
// grid: the operator of §4.4 of the paper, with the symbol exp(−2π²w(x)²‖ξ‖²).
//
// It is applied as a blend of a few uniform blurs, by polynomial interpolation in
// log w. Each costs one transform, and the memory does not grow with their number.
type Foveation struct {
	onGrid
	uniform bool
}

// NewFoveation returns the blur with the given width w ≥ 0 at each cell, in the units
// of the grid's spacing. It keeps neither width nor the settings.
func NewFoveation(g *fdgrid.Grid, width []float64, s *FoveationSettings) (*Foveation, error) {
	m, err := periodicMesh(g)
	if err != nil {
		return nil, err
	}
	if err := stencil.CheckCells("the width", width, m); err != nil {
		return nil, err
	}
	if err := stencil.CheckNonNegative(vec.Default, "the width", width, m); err != nil {
		return nil, err
	}
	if s == nil {
		s = &FoveationSettings{}
	}
	tolerance := cmp.Or(s.Tolerance, 1e-12)
	if !(tolerance >= 1e-13 && tolerance < 1) {
		return nil, fmt.Errorf("%w: the tolerance is %v, want 1e-13 to 1", core.ErrInvalid, tolerance)
	}
	k, err := spectral.NewBlur(vec.Default, m, width, tolerance)
	if err != nil {
		return nil, err
	}
	f := &Foveation{uniform: k.Uniform()}
	f.onGrid = onGrid{newLinear(f, m.Size, k, k.ApplyTranspose), g}
	return f, nil
}

// PaperFoveaWidth returns the width of §4.4 of the paper, w = (a‖x − x₀‖² + b)^½,
// which is 0.003 at the centre x₀ of the grid and 0.012 at its corners, as
// fractions of the longest side.
func PaperFoveaWidth(g *fdgrid.Grid) ([]float64, error) {
	if err := core.Grid(g); err != nil {
		return nil, err
	}
	const centre, corner = 0.003, 0.012
	sides := g.Spacing()
	for a, n := range g.Shape() {
		sides[a] *= float64(n)
	}
	longest, radius := vec.Default.MaxAbs(sides), vec.Default.Norm(sides)/2
	return g.Sample(func(x []float64) float64 {
		var squared float64
		for a, side := range sides {
			offset := (x[a] - side/2) / radius
			squared += offset * offset
		}
		return longest * math.Sqrt(centre*centre+(corner*corner-centre*centre)*squared)
	}), nil
}

// Traits reports that A is symmetric and positive if the width is constant.
func (f *Foveation) Traits() krylov.Traits {
	return krylov.Traits{Symmetric: f.uniform, Positive: f.uniform}
}
