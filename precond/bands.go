package precond

import (
	"cmp"
	"fmt"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/internal/family/bands"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

const (
	defaultBandProbes = 14
	maxBandProbes     = 4096
)

// BandsSettings control [NewBands].
type BandsSettings struct {
	// Probes is the number of random products with A, from 4 to 4096. The default is 14.
	// If A seems to be indefinite, up to two more products settle the doubt.
	Probes int
	// Wedges is the number of directions, up to 64, into which each ring is split. They
	// serve an operator whose favoured direction is oblique or varies in space, and
	// each costs about as much as the whole rings do. In 3-D, 2 counts as 3. The default
	// is whole rings, which are better where no direction is favoured.
	Wedges int
	// Seed selects the probes.
	Seed uint64
	// Damping, from 0 to 1, makes C the inverse of A + δI, where δ is this part of
	// the peak of A's mean symbol. It keeps C from amplifying what an ill-posed A
	// hardly sees. The default is none.
	Damping float64
	// NullSpace, if not nil, replaces the null space that A declares. It may be any
	// orthogonal projection P, such as a mask of the cells that A sees: the fit is then
	// to PAP, and the preconditioner is PCP.
	NullSpace krylov.NullSpace

	_ struct{} // literals must name their fields, so that more can be added
}

// Bands suits a symmetric positive operator that has no stencil or no fixed order,
// as long as its symbol is smooth in space and in frequency.
//
// It is C = Σ gₗ(ξ)·dₗ(x)·gₗ(ξ), where the gₗ² split the inverse of A's mean symbol
// into smooth rings, or wedges of rings, and dₗ > 0 is the local size of a probe over
// that of A's response within one. So C is symmetric positive definite. The low rings
// live on coarse grids, and with whole rings a product costs about three FFT pairs.
type Bands struct {
	base
	order float64
}

// NewBands probes a, of which it needs only products. It finds the mean symbol and
// the spacing of the rings by itself. The error matches [ErrUnsuited] if the grid
// has walls, or if the probes show that a is not symmetric or not positive.
func NewBands(a krylov.Operator, g *fdgrid.Grid, settings *BandsSettings) (*Bands, error) {
	counted, err := estimate.OnGrid(a, g)
	if err != nil {
		return nil, err
	}
	s, err := cmp.Or(settings, &BandsSettings{}).complete(a)
	if err != nil {
		return nil, err
	}
	if !g.IsPeriodic() {
		return nil, fmt.Errorf("%w: bands needs a periodic grid, but the boundaries are %v", ErrUnsuited, g.Boundaries())
	}
	c, err := bands.Fit(counted, g, s)
	if err != nil {
		return nil, err
	}
	b := base{
		name: "bands", size: g.Size(), products: counted.Products, apply: infallible(c.Apply),
		traits: krylov.Traits{Symmetric: true, Positive: true},
		details: func() string {
			return fmt.Sprintf("order %.2f, %d bands in %d rings, %.1f FFT pairs", c.Order, c.Bands, c.Rings, c.Cost)
		},
	}
	if s.NullSpace != nil {
		b.sandwich(s.NullSpace)
	}
	return &Bands{b, c.Order}, nil
}

// sandwich replaces a symmetric C by PCP, where P removes the null space.
func (b *base) sandwich(null krylov.NullSpace) {
	inner, filter := b.apply, base{apply: infallible(vec.Copy)}
	filter.project(null)
	b.apply = func(dst, x []float64) error {
		if err := filter.apply(dst, x); err != nil {
			return err
		}
		if err := inner(dst, dst); err != nil {
			return err
		}
		return filter.apply(dst, dst)
	}
}

func (s *BandsSettings) complete(a krylov.Operator) (bands.Settings, error) {
	t := bands.Settings{Probes: cmp.Or(s.Probes, defaultBandProbes), Wedges: cmp.Or(s.Wedges, 1), Seed: s.Seed, Damping: s.Damping}
	var err error
	switch {
	case t.Probes < bands.LeastProbes || t.Probes > maxBandProbes:
		err = fmt.Errorf("%w: %d probes, want %d to %d", check.ErrInvalid, t.Probes, bands.LeastProbes, maxBandProbes)
	case t.Wedges < 1 || t.Wedges > bands.MaxWedges:
		err = fmt.Errorf("%w: %d wedges, want 1 to %d", check.ErrInvalid, t.Wedges, bands.MaxWedges)
	case !(t.Damping >= 0 && t.Damping <= 1):
		err = fmt.Errorf("%w: the damping is %v, want 0 to 1", check.ErrInvalid, t.Damping)
	default:
		t.NullSpace, err = estimate.NullSpace(a, s.NullSpace)
	}
	return t, err
}

// Order returns the exponent with which A's mean symbol grows, over the three octaves
// below a wavelength of four cells. It is near 2 for a Laplacian, and negative for a blur.
func (b *Bands) Order() float64 { return b.order }
