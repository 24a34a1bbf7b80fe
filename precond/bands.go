package precond

import (
	"cmp"
	"context"

	"github.com/matprobe/matprobe/fdgrid"

	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/family/bands"
	"github.com/matprobe/matprobe/krylov"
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
	// Context, if not nil, can end the set-up, and limit its threads ([krylov.WithMaxThreads]).
	Context context.Context

	_ struct{} // literals must name their fields, so that more can be added
}

// Bands suits a symmetric positive operator that has no stencil or no fixed order,
// as long as its symbol is smooth in space and in frequency.
//
// It is C = Σ gₗ(ξ)·dₗ(x)·gₗ(ξ), where the gₗ² split the inverse of A's mean symbol
// into smooth rings, or wedges of rings, and dₗ > 0 is the local size of a probe over
// that of A's response within one. So C is symmetric positive definite. The low rings
// live on coarse grids, and with whole rings a product costs about three FFT pairs.
type Bands struct{ base }

// NewBands probes a, of which it needs only products. It finds the mean symbol and
// the spacing of the rings by itself. Between walls it takes cosine transforms, or for Dirichlet walls
// and a positive order, sine transforms. The error matches [ErrUnsuited] if the probes show that a is not
// symmetric or not positive.
func NewBands(a krylov.Operator, g *fdgrid.Grid, settings *BandsSettings) (*Bands, error) {
	s := cmp.Or(settings, &BandsSettings{})
	o := bands.Settings{Probes: s.Probes, Wedges: s.Wedges, Seed: s.Seed, Damping: s.Damping, NullSpace: s.NullSpace}
	if err := agreed(a, g, o.Check()); err != nil {
		return nil, err
	}
	return build[Bands](s.Context, choose.Bands, a, g, choose.Options{Bands: o, Seed: s.Seed})
}

// Order returns the exponent with which A's mean symbol grows, over the three octaves
// below a wavelength of four cells. It is near 2 for a Laplacian, and negative for a blur.
func (b *Bands) Order() float64 { return b.built.Inverse().Order }
