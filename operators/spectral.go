package operators

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/vec"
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
	grid         *fdgrid.Grid
	form         SpectralForm
	alpha, shift []float64 // shift is nil if σ = 0
	axes         []spectralAxis
	waves        *waves
	copies       *vec.Pool[[]float64]
}

// A spectralAxis holds the terms of one axis that has several cells.
type spectralAxis struct {
	derivative multiplier // 2πiξ, and 0 at the Nyquist frequency
	slope      []float64  // −∂α, for BySymbol
	nyquist    nyquistTerm
}

// NewSpectral returns the operator with the coefficient alpha, which has one
// positive value for each cell, in C order. It keeps neither alpha nor the settings.
func NewSpectral(g *fdgrid.Grid, alpha []float64, s *SpectralSettings) (*Spectral, error) {
	w, err := newWaves(g)
	if err != nil {
		return nil, err
	}
	if s == nil {
		s = &SpectralSettings{}
	}
	if s.Form != Conservative && s.Form != BySymbol {
		return nil, fmt.Errorf("%w: unknown spectral form %d", check.ErrInvalid, s.Form)
	}
	shift, err := shiftTerm(g, &EllipticSettings{Shift: s.Shift, ShiftField: s.ShiftField})
	if err != nil {
		return nil, err
	}
	if err := checkSpectralCoefficient(g, alpha, shift); err != nil {
		return nil, err
	}
	a := &Spectral{grid: g, form: s.Form, alpha: slices.Clone(alpha), shift: shift, waves: w, copies: vec.NewVectorPool(g.Size())}
	for axis, n := range g.Shape() {
		if n > 1 {
			a.axes = append(a.axes, a.newAxis(axis))
		}
	}
	return a, nil
}

func checkSpectralCoefficient(g *fdgrid.Grid, alpha, shift []float64) error {
	if err := checkCells("the coefficient", alpha, g); err != nil {
		return err
	}
	span := extentOf(alpha)
	if err := checkCoefficient(alpha, span, g); err != nil {
		return err
	}
	axes := axesOf(g)
	for a := range axes {
		axes[a].scale *= 5 // the largest eigenvalue is π²/h², and checkRange doubles this
	}
	return checkRange(span, axes, shift)
}

func (s *Spectral) newAxis(axis int) spectralAxis {
	n, padded := s.grid.Shape()[axis], axis+3-s.grid.Dims()
	a := spectralAxis{nyquist: newNyquistTerm(axesOf(s.grid)[axis], s.alpha, s.form)}
	a.derivative = s.waves.newMultiplier(func(along, i int, k float64) complex128 {
		switch {
		case along != padded:
			return 1
		case 2*i == n:
			return 0
		}
		return complex(0, k)
	})
	if s.form == BySymbol {
		work := s.waves.work.Get()
		defer s.waves.work.Put(work)
		a.slope = vec.New(s.Size())
		vec.Scale(a.slope, -1, s.alpha)
		s.waves.Forward(work.input, a.slope)
		s.waves.filter(a.slope, a.derivative, work)
	}
	return a
}

// Size returns the number of cells.
func (s *Spectral) Size() int { return len(s.alpha) }

// Grid returns the grid that the operator was built on.
func (s *Spectral) Grid() *fdgrid.Grid { return s.grid }

// Apply sets dst = Ax.
func (s *Spectral) Apply(dst, x []float64) error { return s.apply(dst, x, false) }

// ApplyTranspose sets dst = Aᵀx.
func (s *Spectral) ApplyTranspose(dst, x []float64) error { return s.apply(dst, x, true) }

// MulVecTo sets dst = Ax or Aᵀx for gonum's linsolve, as [Elliptic.MulVecTo] does.
func (s *Spectral) MulVecTo(dst *mat.VecDense, trans bool, x mat.Vector) { mulVecTo(dst, s, trans, x) }

// Traits reports that the conservative form is symmetric and positive.
func (s *Spectral) Traits() krylov.Traits {
	return krylov.Traits{Symmetric: s.form == Conservative, Positive: s.form == Conservative}
}

// NullSpace returns the constants if there is no shift, and nil otherwise.
func (s *Spectral) NullSpace() krylov.NullSpace {
	if s.shift != nil {
		return nil
	}
	return krylov.Constants{}
}

func (s *Spectral) apply(dst, x []float64, transpose bool) error {
	return multiply(dst, x, s.Size(), s.copies, func(dst, x []float64) {
		work := s.waves.work.Get()
		defer s.waves.work.Put(work)
		switch {
		case s.form == Conservative:
			s.conservative(dst, x, work)
		case transpose:
			s.bySymbolTransposed(dst, x, work)
		default:
			s.bySymbol(dst, x, work)
		}
		for _, a := range s.axes {
			a.nyquist.add(dst, x, transpose)
		}
		if s.shift != nil {
			vec.MulAdd(dst, s.shift, x)
		}
	})
}

// conservative sets dst = Σ ∂ᵀ(α ∂x).
func (s *Spectral) conservative(dst, x []float64, work *waveWork) {
	s.waves.Forward(work.input, x)
	clear(work.sum)
	for _, a := range s.axes {
		s.waves.filter(work.field, a.derivative, work)
		vec.Mul(work.field, work.field, s.alpha)
		s.waves.gather(work.field, a.derivative, work)
	}
	s.waves.Inverse(dst, work.sum)
}

// bySymbol sets dst = −αΔx − Σ ∂α ∂x.
func (s *Spectral) bySymbol(dst, x []float64, work *waveWork) {
	s.waves.Forward(work.input, x)
	s.waves.minusLaplacian(work.term, work.input)
	s.waves.Inverse(dst, work.term)
	vec.Mul(dst, dst, s.alpha)
	for _, a := range s.axes {
		s.waves.filter(work.field, a.derivative, work)
		vec.MulAdd(dst, work.field, a.slope)
	}
}

// bySymbolTransposed sets dst = −Δ(αx) − Σ ∂ᵀ(x ∂α).
func (s *Spectral) bySymbolTransposed(dst, x []float64, work *waveWork) {
	vec.Mul(work.field, x, s.alpha)
	s.waves.Forward(work.sum, work.field)
	s.waves.minusLaplacian(work.sum, work.sum)
	for _, a := range s.axes {
		vec.Mul(work.field, x, a.slope)
		s.waves.gather(work.field, a.derivative, work)
	}
	s.waves.Inverse(dst, work.sum)
}
