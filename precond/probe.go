package precond

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/internal/separable"
	"github.com/matprobe/matprobe/internal/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

// ProbeSettings control [NewProbe].
type ProbeSettings struct {
	// Modes is J, the number of sines and cosines of x on each axis. It should
	// be odd, and large enough to resolve the medium. The default is 17, 9 or 5 in
	// 1, 2 or 3 dimensions, and less on a small grid.
	Modes int
	// Terms is K, the width of the stencil in cells. The default is 3. The stencil
	// is a full square in 2-D, and in 3-D a star along the axes.
	Terms int
	// Probes is q, the number of random vectors in the fit. The default is 4, and
	// more on a small grid.
	Probes int
	// Order is the order z of A, so that the basis is corrected by ⟨ξ⟩^(−z). The
	// default is 2; new(0.0) turns the correction off.
	Order *float64
	// Noise is the distribution of the probes. The default is Gaussian.
	Noise probe.Noise
	// Seed fixes the probes, and with them the result.
	Seed uint64
	// NullSpace is filtered out of the probes and of every product with C. The
	// default is the one that A declares, or else the constants if A maps them to zero.
	NullSpace krylov.NullSpace
}

// Probe is the preconditioner of backward matrix probing in the Fourier basis. A
// product with it costs one FFT pair and one variable stencil. It is not symmetric.
type Probe struct {
	base
	fit *probe.Fit
}

// NewProbe fits the pseudoinverse of a on a periodic grid, from q+3 products: the
// probes, one more to measure the misfit, and two that adapt ⟨ξ⟩ to the anisotropy
// and the shift of a.
func NewProbe(a krylov.Operator, g *fdgrid.Grid, settings *ProbeSettings) (*Probe, error) {
	counted, err := onGrid(a, g)
	if err != nil {
		return nil, err
	}
	if !g.IsPeriodic() {
		return nil, fmt.Errorf("%w: the probe preconditioner does not support walls, and the boundaries are %v",
			check.ErrInvalid, g.Boundaries())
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
	fourier := s.fourier(g.Shape())
	fourier.Correction.Order = -order
	fourier.Correction.Weights, fourier.Correction.Shift = model.Root(order)
	basis, err := symbol.NewFourier(g, &fourier)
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
		details: func() string {
			return fmt.Sprintf("J=%d, K=%d, order %g, %v", fourier.Modes, fourier.Terms, order, fit.Report())
		},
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

// fourier returns the size of the basis, with defaults that leave the fit well overdetermined.
func (s *ProbeSettings) fourier(shape []int) symbol.FourierSettings {
	const oversampling, affordableProbes = 8, 8
	shape = slices.DeleteFunc(shape, func(n int) bool { return n == 1 })
	f := symbol.FourierSettings{
		Modes: cmp.Or(s.Modes, []int{1, 17, 9, 5}[len(shape)]),
		Terms: cmp.Or(s.Terms, 3),
		Star:  len(shape) == 3,
	}
	cells := 1.0
	for _, n := range shape {
		cells *= float64(n)
	}
	equations := float64(cmp.Or(s.Probes, affordableProbes)) * (cells - 1)
	unknowns := func() float64 { return separable.Count(shape, f.Modes, f.Terms, f.Star) }
	for s.Modes == 0 && f.Modes > 1 && oversampling*unknowns() > equations {
		f.Modes -= 2
	}
	if s.Terms == 0 && s.Modes == 0 && unknowns() > equations {
		f.Terms = 1
	}
	return f
}
