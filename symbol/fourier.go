package symbol

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/fft"
	"github.com/matprobe/matprobe/internal/separable"
	"github.com/matprobe/matprobe/internal/vec"
)

// maxLen bounds a basis. A fit stores p² numbers, which is 2 GiB at this size.
const maxLen = 1 << 14

// FourierSettings choose a Fourier basis.
type FourierSettings struct {
	// Modes is J, the number of functions of x on each axis: the first J of
	// 1, cos θ, sin θ, cos 2θ, … An axis has at most one per cell. The default is 5.
	Modes int
	// Terms is K, the number of functions of ξ on each axis. Each is a shift by
	// −⌊(K−1)/2⌋ to ⌊K/2⌋ cells. An axis has at most one per cell. The default is 3.
	Terms int
	// Star keeps only the shifts along a single axis: 1 + d(K−1) of the Kᵈ.
	Star bool
	// Correction multiplies every symbol. The default is none.
	Correction Correction
}

// A Correction is the factor ⟨ξ⟩^Order that gives a basis the growth of the
// symbol that it is to fit. Here ⟨ξ⟩² is the symbol of a finite-difference Laplacian,
//
//	⟨ξ⟩² = Shift + Σₐ Weights[a]·(2 sin(πξₐ/nₐ))².
//
// Unless Order is 0, the factor is 0 wherever ⟨ξ⟩ is.
type Correction struct {
	// Order is that of the operators in the basis: −2 suits the inverse of an elliptic operator.
	Order float64
	// Weights has one entry per axis. The default is 1/h², from the grid's spacing.
	Weights []float64
	// Shift is ⟨0⟩². It must be positive if the operators are not to map constants to zero.
	Shift float64
}

// NewFourier returns the Fourier basis on a periodic grid. Its operators are
//
//	(Bⱼₖu)(x) = eⱼ(x)·(Gu)(x + sₖ),
//
// where eⱼ is a product of one sine or cosine per axis, sₖ is a shift and G is the
// correction. For odd J and K they span the same real operators as the complex
// exponentials in x and ξ. Both j and k run over the axes in C order, and j varies fastest.
func NewFourier(g *fdgrid.Grid, settings *FourierSettings) (*Basis, error) {
	if err := g.Check(); err != nil {
		return nil, err
	}
	if !g.IsPeriodic() {
		return nil, fmt.Errorf("%w: the Fourier basis needs a periodic grid, but the boundaries are %v",
			check.ErrInvalid, g.Boundaries())
	}
	s := *cmp.Or(settings, &FourierSettings{})
	if s.Modes < 0 || s.Terms < 0 {
		return nil, fmt.Errorf("%w: %d modes and %d terms; neither may be negative", check.ErrInvalid, s.Modes, s.Terms)
	}
	modes, terms := cmp.Or(s.Modes, 5), cmp.Or(s.Terms, 3)
	if p := separable.Count(g.Shape(), modes, terms, s.Star); p > maxLen {
		return nil, fmt.Errorf("%w: %d modes and %d terms on the grid %v make %.0f basis operators, and the limit is %d",
			check.ErrInvalid, modes, terms, g, p, maxLen)
	}
	laplacian, err := s.Correction.laplacian(g)
	if err != nil {
		return nil, err
	}
	return &Basis{separable.NewOffer(&separable.Basis{
		Layout: separable.NewLayout(g.Shape(), modes, terms, s.Star),
		Filter: separable.Power(laplacian, s.Correction.Order/2),
	})}, nil
}

// laplacian returns the operator whose symbol is ⟨ξ⟩².
func (c Correction) laplacian(g *fdgrid.Grid) (fft.Laplacian, error) {
	l := fft.Laplacian{Shape: g.Shape(), Weight: slices.Clone(c.Weights), Shift: c.Shift}
	if c.Weights == nil {
		for _, h := range g.Spacing() {
			l.Weight = append(l.Weight, 1/(h*h))
		}
	}
	if err := check.Len("the list of weights", l.Weight, g.Dims()); err != nil {
		return l, err
	}
	if !vec.IsFinite(c.Order) || !vec.IsFinite(vec.Sum(l.Weight)+l.Shift) {
		return l, fmt.Errorf("%w: the correction has order %v, weights %v and shift %v",
			check.ErrNotFinite, c.Order, l.Weight, l.Shift)
	}
	if min(slices.Min(l.Weight), l.Shift) < 0 {
		return l, fmt.Errorf("%w: the correction has weights %v and shift %v; none may be negative",
			check.ErrInvalid, l.Weight, l.Shift)
	}
	// The nonzero values of ⟨ξ⟩² lie between the least and the sum of these.
	parts := []float64{l.Shift}
	for axis, w := range l.Weight {
		if n := float64(l.Shape[axis]); n > 1 {
			parts = append(parts, 4*w, 16*w/(n*n))
		}
	}
	for _, part := range parts {
		if part > 0 && math.Abs(c.Order/2*math.Log2(part)) > 1000 {
			return l, fmt.Errorf("%w: a correction of order %v overflows on this grid", check.ErrInvalid, c.Order)
		}
	}
	return l, nil
}
