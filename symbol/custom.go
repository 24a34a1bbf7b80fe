package symbol

import (
	"cmp"
	"fmt"
	"math/cmplx"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/separable"
)

// NewCustomBasis returns the basis with the symbols e[j](x)·gains[k](ξ)·⟨ξ⟩^Order on a
// periodic grid, where j varies fastest. The correction may be nil.
//
// The points x are those of [fdgrid.Grid.Sample], and ξ has a whole number from −n/2
// to n/2 for each axis. The operators must be real, which means g(−ξ) = conj g(ξ):
// a derivative is iξ, not ξ. On an even axis the two ends are one frequency, which
// gets the mean of their values. No function may keep or change its argument.
func NewCustomBasis(g *fdgrid.Grid, e []func(x []float64) float64, gains []func(xi []float64) complex128,
	correction *Correction) (*Basis, error) {
	if err := checkPeriodic(g); err != nil {
		return nil, err
	}
	if p := len(e) * len(gains); p == 0 || p > maxOperators {
		return nil, fmt.Errorf("%w: %d functions of x and %d of ξ make %d basis operators, want 1 to %d",
			check.ErrInvalid, len(e), len(gains), p, maxOperators)
	}
	if err := checkStorage(g, len(e), len(gains)); err != nil {
		return nil, err
	}
	c, err := cmp.Or(correction, &Correction{}).on(g)
	if err != nil {
		return nil, err
	}
	samples, err := sampleAll(g, e)
	if err != nil {
		return nil, err
	}
	spectrum := separable.NewSpectrum(g.Shape())
	for k, gain := range gains {
		if err := checkGain(fmt.Sprintf("function %d of ξ", k), spectrum, gain); err != nil {
			return nil, err
		}
	}
	return &Basis{separable.NewOffer(separable.NewSampled(g.Shape(), samples, c.multipliers(g.Shape(), gains)))}, nil
}

func sampleAll(g *fdgrid.Grid, e []func(x []float64) float64) ([]float64, error) {
	samples := make([]float64, 0, len(e)*g.Size())
	for j, f := range e {
		name := fmt.Sprintf("function %d of x", j)
		if err := check.NotNil(name, f); err != nil {
			return nil, err
		}
		values := g.Sample(f)
		if err := check.Finite(name, values, g.Shape()); err != nil {
			return nil, err
		}
		samples = append(samples, values...)
	}
	return samples, nil
}

// checkGain reports a g that is not the symbol of a real operator.
func checkGain(name string, s *separable.Spectrum, g gainFunc) (err error) {
	if err := check.NotNil(name, g); err != nil {
		return err
	}
	var peak, defect float64
	var opposite, worst []float64
	s.Multiplier(func(xi []float64) complex128 {
		opposite = opposite[:0]
		for _, k := range xi {
			opposite = append(opposite, 0-k)
		}
		value := g(xi)
		gap := value - cmplx.Conj(g(opposite))
		if err == nil && (cmplx.IsNaN(gap) || cmplx.IsInf(gap)) {
			err = fmt.Errorf("%w: %s at ξ = ±%v", check.ErrNotFinite, name, xi)
		}
		if peak = max(peak, cmplx.Abs(value)); cmplx.Abs(gap) > defect {
			defect, worst = cmplx.Abs(gap), slices.Clone(xi)
		}
		return value
	})
	if err == nil && defect > 1e-10*peak {
		err = fmt.Errorf("%w: %s is not that of a real operator: g(−ξ) is not conj g(ξ) at ξ = %v; multiply an odd function by i",
			check.ErrInvalid, name, worst)
	}
	return err
}
