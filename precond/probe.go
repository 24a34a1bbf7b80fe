package precond

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/separable"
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
	// 1, 2 or 3 dimensions, and less on a small grid.
	Modes int
	// Terms is K, the number of functions of ξ on each axis: for Fourier, the width of
	// the stencil. The default is 3. In 3-D only a star along the axes is kept.
	Terms int
	// Probes is q, the number of random vectors in the fit. The default is 4, and
	// more on a small grid.
	Probes int
	// Order is the order z of A, so that the basis is corrected by ⟨ξ⟩^(−z). The
	// default is 2; new(0.0) turns the correction off.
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

	_ struct{} // literals must name their fields, so that more can be added
}

// Probe is the preconditioner of backward matrix probing. In the Fourier basis a
// product with it costs one FFT pair and one variable stencil; in the others, an
// inverse FFT per function of ξ. It is not symmetric.
type Probe struct {
	base
	fit *probe.Fit[float64]
}

// NewProbe fits the pseudoinverse of a on a periodic grid, from q+3 products: the
// probes, one more to measure the misfit, and two that adapt ⟨ξ⟩ to the anisotropy
// and the shift of a.
func NewProbe(a krylov.Operator, g *fdgrid.Grid, settings *ProbeSettings) (*Probe, error) {
	counted, err := estimate.OnGrid(a, g)
	if err != nil {
		return nil, err
	}
	if !g.IsPeriodic() {
		return nil, fmt.Errorf("%w: the probe preconditioner does not support walls, and the boundaries are %v",
			ErrUnsuited, g.Boundaries())
	}
	s := *cmp.Or(settings, &ProbeSettings{})
	order := *cmp.Or(s.Order, new(2.0))
	if !vec.IsFinite(order) {
		return nil, fmt.Errorf("%w: the order is %v", check.ErrNotFinite, order)
	}
	null, err := estimate.NullSpace(a, s.NullSpace)
	if err != nil {
		return nil, err
	}
	model, err := estimate.FromProducts(counted, g, null)
	if err != nil {
		return nil, err
	}
	if null == nil && model.RowSums == nil {
		null = krylov.Constants{}
	}
	basis, description, err := s.basis(g, model, order)
	if err != nil {
		return nil, err
	}
	fit, err := probe.Backward(counted, basis, &probe.Settings{Probes: s.Probes, Noise: s.Noise, Seed: s.Seed, NullSpace: null})
	if err != nil {
		return nil, err
	}
	p := &Probe{fit: fit, base: base{
		name: "probe", size: g.Size(), products: counted.Products,
		apply: fit.Apply, transpose: fit.ApplyTranspose,
		details: func() string { return fmt.Sprintf("%s, %v", description, fit.Report()) },
	}}
	if null != nil {
		p.project(null)
	} else if model.Shift < model.Gap() {
		p.deflateConstants(model.RowSums)
	}
	return p, nil
}

// Report returns p, q, the rank and condition number of L, and the misfit on a
// probe that the fit has not seen.
func (p *Probe) Report() probe.Report {
	if p.fit == nil {
		return probe.Report{}
	}
	return p.fit.Report()
}

// basis returns the basis, with ⟨ξ⟩ adapted to the model, and a description of it.
func (s *ProbeSettings) basis(g *fdgrid.Grid, model *estimate.Model, order float64) (*symbol.Basis, string, error) {
	if s.Basis != nil {
		return s.Basis, "custom basis", checkBasisGrid(s.Basis, g)
	}
	b := s.size(g.Shape())
	b.Correction = symbol.Correction{Order: -order, Bracket: s.Bracket}
	b.Correction.Weights, b.Correction.Shift = model.Root(order)
	if s.Bracket != symbol.FiniteDifference {
		normaliseForNorm(&b.Correction, g.Shape())
	}
	description := fmt.Sprintf("J=%d, K=%d, order %g", b.Modes, b.Terms, order)
	if s.Family != symbol.Fourier {
		description = fmt.Sprintf("%v, %s", s.Family, description)
	}
	basis, err := symbol.NewBasis(g, &b)
	return basis, description, err
}

// checkBasisGrid reports a basis that was made for another grid, which its size may not show.
func checkBasisGrid(b *symbol.Basis, g *fdgrid.Grid) error {
	if form := separable.Of(b); form != nil && !slices.Equal(form.Shape(), g.Shape()) {
		return fmt.Errorf("%w: the basis is for a %s grid, not %v", check.ErrShape, check.Shape(form.Shape()), g)
	}
	return nil
}

// normaliseForNorm turns the weights of a finite-difference symbol into those of
// the ‖ξ‖ that is proportional to it at low frequency, and is 1 at the lowest.
func normaliseForNorm(c *symbol.Correction, shape []int) {
	least := math.Inf(1)
	for axis, n := range shape {
		if c.Weights[axis] *= math.Pow(2*math.Pi/float64(n), 2); n > 1 && c.Weights[axis] > 0 {
			least = min(least, c.Weights[axis])
		}
	}
	if vec.IsFinite(least) {
		vec.Scale(c.Weights, 1/least, c.Weights)
		c.Shift /= least
	}
}

// size returns the size of the basis, with defaults that leave the fit well overdetermined.
func (s *ProbeSettings) size(shape []int) symbol.BasisSettings {
	const oversampling, affordableProbes = 8, 8
	shape = slices.DeleteFunc(shape, func(n int) bool { return n == 1 })
	f := symbol.BasisSettings{
		Family: s.Family,
		Modes:  cmp.Or(s.Modes, []int{1, 17, 9, 5}[len(shape)]),
		Terms:  cmp.Or(s.Terms, 3),
		Star:   len(shape) == 3,
	}
	cells := 1.0
	for _, n := range shape {
		cells *= float64(n)
	}
	equations := float64(cmp.Or(s.Probes, affordableProbes)) * (cells - 1)
	unknowns := func() float64 {
		if f.Family == symbol.Disk || f.Family == symbol.DiskNormalised {
			return separable.Count(shape, f.Modes, 1, false) * float64(f.Terms) * float64(f.Terms|1)
		}
		return separable.Count(shape, f.Modes, f.Terms, f.Star)
	}
	for s.Modes == 0 && f.Modes > 1 && oversampling*unknowns() > equations {
		f.Modes -= 2
	}
	if s.Terms == 0 && s.Modes == 0 && unknowns() > equations {
		f.Terms = 1
	}
	return f
}
