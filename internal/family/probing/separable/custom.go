package separable

import (
	"fmt"
	"math/cmplx"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// NewCustom returns the basis of symbol.NewCustomBasis on a periodic grid.
func NewCustom(env *vec.Env, g *fdgrid.Grid, e []func(x []float64) float64, gains []gainFunc, correction Correction) (*Basis, error) {
	if p := len(e) * len(gains); p == 0 || p > maxOperators {
		return nil, fmt.Errorf("%w: %d functions of x and %d of ξ make %d basis operators, want 1 to %d",
			core.ErrInvalid, len(e), len(gains), p, maxOperators)
	}
	if err := checkStorage(mesh.Of(g), len(e), len(gains)); err != nil {
		return nil, err
	}
	c, err := correction.on(mesh.Of(g))
	if err != nil {
		return nil, err
	}
	samples, err := sampleAll(env, g, e)
	if err != nil {
		return nil, err
	}
	spectrum := NewSpectrum(env, g.Shape())
	for k, gain := range gains {
		if err := checkGain(env, fmt.Sprintf("function %d of ξ", k), spectrum, gain); err != nil {
			return nil, err
		}
	}
	return NewSampled(g.Shape(), samples, c.multipliers(env, g.Shape(), gains)), nil
}

func sampleAll(env *vec.Env, g *fdgrid.Grid, e []func(x []float64) float64) ([]float64, error) {
	samples := make([]float64, 0, len(e)*g.Size())
	for j, f := range e {
		name := fmt.Sprintf("function %d of x", j)
		if err := core.NotNil(name, f); err != nil {
			return nil, err
		}
		values := g.Sample(f)
		if err := core.Finite(env, name, values, g.Shape()); err != nil {
			return nil, err
		}
		samples = append(samples, values...)
	}
	return samples, nil
}

// checkGain reports a g that is not the symbol of a real operator.
func checkGain(env *vec.Env, name string, s *Spectrum, g gainFunc) (err error) {
	if err := core.NotNil(name, g); err != nil {
		return err
	}
	var peak, defect float64
	var opposite, worst []float64
	s.Multiplier(env, func(xi []float64) complex128 {
		opposite = opposite[:0]
		for _, k := range xi {
			opposite = append(opposite, 0-k)
		}
		value := g(xi)
		gap := value - cmplx.Conj(g(opposite))
		if err == nil && (cmplx.IsNaN(gap) || cmplx.IsInf(gap)) {
			err = fmt.Errorf("%w: %s at ξ = ±%v", core.ErrNotFinite, name, xi)
		}
		if peak = max(peak, cmplx.Abs(value)); cmplx.Abs(gap) > defect {
			defect, worst = cmplx.Abs(gap), slices.Clone(xi)
		}
		return value
	})
	if err == nil && defect > 1e-10*peak {
		err = fmt.Errorf("%w: %s is not that of a real operator: g(−ξ) is not conj g(ξ) at ξ = %v; multiply an odd function by i",
			core.ErrInvalid, name, worst)
	}
	return err
}
