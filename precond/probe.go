package precond

import (
	"cmp"
	"context"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/core"

	"github.com/matprobe/matprobe/internal/family/probing"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

// ProbeSettings control [NewProbe].
type ProbeSettings struct {
	// Family chooses the functions of ξ. The default is Fourier, the cheapest to apply.
	Family symbol.Family
	// Modes is J, the number of sines and cosines of x on each axis. It should
	// be odd, and large enough to resolve the medium. The default is 17, 9 or 5 in
	// 1, 2 or 3 dimensions, two more with walls in 1 or 2, and less on a small grid.
	Modes int
	// Terms is K, the number of functions of ξ on each axis: for Fourier, the width of
	// the stencil. The default is 3. Only a star along the axes is kept in 3-D, and
	// by default with Single for a five-point operator on a large grid.
	Terms int
	// Probes is q, the number of random vectors in the fit. The default is 4, more
	// on a small grid, and with Single 2 on a large one.
	Probes int
	// Order is the order z of A, so that the basis is corrected by ⟨ξ⟩^(−z). By default it is
	// measured, or 2 for a small stencil; new(0.0) turns the correction off.
	Order *float64
	// Bracket chooses ⟨ξ⟩. The default suits finite differences, and symbol.Norm
	// suits spectral derivatives.
	Bracket symbol.Bracket
	// Basis, if not nil, is used as it is, with its own correction. Family, Modes,
	// Terms, Order and Bracket are then ignored. See [symbol.NewCustomBasis].
	Basis *symbol.Basis
	// Noise is the distribution of the probes. The default is Gaussian.
	Noise probe.Noise
	// Seed fixes the probes, and with them the result.
	Seed uint64
	// NullSpace is filtered out of the probes and of every product with C. The
	// default is the one that A declares, or else the constants if A maps them to zero.
	NullSpace krylov.NullSpace
	// Components are the unknowns of each cell. If there are several, the coefficients are m×m
	// matrices, and the inverse of the mean symbol, as [NewGreen] has it, takes the place of ⟨ξ⟩^(−z).
	Components Components
	// Single is as in [GreenSettings]. It holds for the default basis on a periodic grid.
	Single bool
	// Context, if not nil, can end the set-up, and limit its threads ([krylov.WithMaxThreads]).
	Context context.Context

	_ struct{} // literals must name their fields, so that more can be added
}

// Probe is the preconditioner of backward matrix probing. In the Fourier basis a
// product with it costs one FFT pair and one variable stencil; in the others, an
// inverse FFT per function of ξ. It is not symmetric.
type Probe struct{ base }

// NewProbe fits the pseudoinverse of a from q+3 products: the probes, one more to measure the
// order and the misfit, and two that adapt ⟨ξ⟩ to the anisotropy and the shift of a.
//
// Walls and components need the Fourier basis. Along an axis with walls the transform is that of
// [NewBands], the shifts reflect, and the sines and cosines of x have a period a quarter longer than the axis.
func NewProbe(a krylov.Operator, g *fdgrid.Grid, settings *ProbeSettings) (*Probe, error) {
	s := cmp.Or(settings, &ProbeSettings{})
	o := probing.Settings{
		Family: separable.Family(s.Family), Modes: s.Modes, Terms: s.Terms, Probes: s.Probes, Order: s.Order,
		Bracket: separable.Bracket(s.Bracket), Noise: probing.Noise{Kind: int(s.Noise), Seed: s.Seed}, NullSpace: s.NullSpace,
	}
	o.Basis, _ = core.Ask[*separable.Basis](s.Basis)
	if err := refuse(a, g, s.Basis != nil && o.Basis == nil, "the basis is empty; make one with symbol.NewBasis"); err != nil {
		return nil, err
	}
	return build[Probe](s.Context, choose.Probe, a, g, choose.Options{Probe: o, Seed: s.Seed, Single: s.Single, Components: s.Components.layout})
}

// Report returns p, q, the rank and condition number of L, and the misfit on a
// probe that the fit has not seen.
func (p *Probe) Report() probe.Report {
	if p.Size() == 0 {
		return probe.Report{}
	}
	f := p.built.Inverse().Fit()
	return probe.Report{Unknowns: f.Unknowns, Probes: f.Probes, Rank: f.Rank, Cond: f.Cond, Misfit: f.Misfit}
}
