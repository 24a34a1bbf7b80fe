package operators

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/spectral"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// A SpectralForm is a way to discretise −∇·(α∇u) with spectral derivatives. The
// forms agree where the frequencies of α and u add up to one that the grid
// resolves, and differ by aliasing elsewhere.
type SpectralForm int

const (
	// Conservative is Re(DᴴαD), where D multiplies each Fourier mode by 2πiξ. It is
	// symmetric and has no negative eigenvalue. A product costs 2d+2 transforms.
	Conservative SpectralForm = iota
	// BySymbol is −αΔu − ∇α·∇u, whose symbol is exactly 4π²‖ξ‖²α − 2πiξ·∇α, as in
	// §3.1 of the paper. It is not symmetric, and α should be smooth. A product
	// costs d+2 transforms.
	BySymbol
)

// SpectralSettings are the optional parts of a [Spectral] operator. The zero value
// means the conservative form with σ = 0.
type SpectralSettings struct {
	// Form is the discretisation.
	Form SpectralForm
	// Shift is a constant σ ≥ 0.
	Shift float64
	// ShiftField, if not nil, holds a σ ≥ 0 for each cell. It adds to Shift.
	ShiftField []float64

	_ struct{} // literals must name their fields, so that more can be added
}

// Spectral is the operator −∇·(α∇u) + σu on a periodic grid, with derivatives
// taken by FFT. With σ = 0 both A and Aᵀ map the constants to zero. The
// alternating modes of an even axis keep their second derivative, so they add
// nothing to the null space.
type Spectral struct {
	onGrid
	form    SpectralForm
	shifted bool
}

// NewSpectral returns the operator with the coefficient alpha, which has one
// positive value for each cell, in C order. It keeps neither alpha nor the settings.
func NewSpectral(g *fdgrid.Grid, alpha []float64, s *SpectralSettings) (*Spectral, error) {
	m, err := periodicMesh(g)
	if err != nil {
		return nil, err
	}
	if s == nil {
		s = &SpectralSettings{}
	}
	if s.Form != Conservative && s.Form != BySymbol {
		return nil, fmt.Errorf("%w: unknown spectral form %d", core.ErrInvalid, s.Form)
	}
	shift, err := stencil.ShiftTerm(vec.Default, m, s.Shift, s.ShiftField)
	if err != nil {
		return nil, err
	}
	k, err := spectral.NewDiffusion(vec.Default, m, slices.Clone(alpha), shift, s.Form == BySymbol)
	if err != nil {
		return nil, err
	}
	a := &Spectral{form: s.Form, shifted: shift != nil}
	a.onGrid = onGrid{newLinear(a, m.Size, k, k.ApplyTranspose), g}
	return a, nil
}

// Traits reports that the conservative form is symmetric and positive.
func (s *Spectral) Traits() krylov.Traits {
	return krylov.Traits{Symmetric: s.form == Conservative, Positive: s.form == Conservative}
}

// NullSpace returns the constants if there is no shift, and nil otherwise.
func (s *Spectral) NullSpace() krylov.NullSpace {
	if s.shifted {
		return nil
	}
	return krylov.Constants{}
}

func periodicMesh(g *fdgrid.Grid) (*mesh.Mesh, error) {
	if err := core.Grid(g); err != nil {
		return nil, err
	}
	if !g.IsPeriodic() {
		return nil, fmt.Errorf("%w: the operator needs a periodic grid, but the boundaries are %v", core.ErrInvalid, g.Boundaries())
	}
	return mesh.Of(g), needPlainGrid(g)
}
