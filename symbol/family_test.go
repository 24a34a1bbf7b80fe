package symbol_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/symbol"
)

func TestTermsScalePlaneWavesByTheirSymbols(t *testing.T) {
	g := must(fdgrid.New(8, 8))
	radial := 2*math.Sqrt(5.0/32) - 1
	for _, c := range []struct {
		settings symbol.BasisSettings
		term     int
		xi       [2]float64
		want     complex128
	}{
		{symbol.BasisSettings{Family: symbol.Chebyshev}, 5, [2]float64{1, -2}, 0.25i * -0.5},
		{symbol.BasisSettings{Family: symbol.Chebyshev}, 3, [2]float64{4, 1}, 0}, // odd, at the Nyquist frequency
		{symbol.BasisSettings{Family: symbol.Chebyshev}, 4, [2]float64{4, 4}, 0},
		{symbol.BasisSettings{Family: symbol.Chebyshev}, 7, [2]float64{4, 1}, 0.25i},
		{symbol.BasisSettings{Family: symbol.Disk}, 2, [2]float64{1, -2}, complex(2*radial*radial-1, 0)},
		{symbol.BasisSettings{Family: symbol.Disk}, 7, [2]float64{1, -2}, complex(0, -2*math.Sqrt(0.4)*radial)},
		{symbol.BasisSettings{Family: symbol.DiskNormalised}, 0, [2]float64{1, -2}, 0.125},
		{symbol.BasisSettings{Terms: 1, Correction: symbol.Correction{Order: -2, Bracket: symbol.Norm}}, 0, [2]float64{1, -2}, 0.2},
		{symbol.BasisSettings{Terms: 1, Correction: symbol.Correction{Order: -2, Bracket: symbol.Norm}}, 0, [2]float64{}, 0},
		{symbol.BasisSettings{Family: symbol.Chebyshev, Correction: symbol.Correction{Order: 2, Bracket: symbol.OnePlusNorm}}, 0, [2]float64{3, 4}, 36},
	} {
		wave := func(amplitude complex128) []float64 {
			return g.Sample(func(x []float64) float64 {
				return real(amplitude * cmplx.Rect(1, 1+2*math.Pi*floats.Dot(x, c.xi[:])))
			})
		}
		c.settings.Modes = 1
		u := wave(1)
		require.NoError(t, must(symbol.NewBasis(g, &c.settings)).ApplyTerm(u, c.term, u))
		assert.InDeltaSlice(t, wave(c.want), u, 1e-12, "%+v", c)
	}
}

func TestEveryFamilyHasItsTranspose(t *testing.T) {
	for _, shape := range [][]int{{1}, {2}, {9}, {1, 1}, {1, 6}, {6, 1}, {6, 4}, {5, 7}, {4, 3, 2}} {
		g := must(fdgrid.New(shape...))
		for family := range symbol.DiskNormalised + 1 {
			b, err := symbol.NewBasis(g, &symbol.BasisSettings{Family: family, Terms: 4, Correction: symbol.Correction{Order: -1}})
			if family >= symbol.Disk && len(shape) != 2 {
				assert.ErrorContains(t, err, "2-D")
				continue
			}
			require.NoError(t, err)
			e := must(symbol.NewExpansion(b, noise(b.Len(), 1)))
			u, v, au, back := noise(g.Size(), 2), noise(g.Size(), 3), noise(g.Size(), 4), noise(g.Size(), 5)
			require.NoError(t, e.Apply(au, u))
			require.NoError(t, e.ApplyTranspose(back, v))
			assert.InDelta(t, floats.Dot(au, v), floats.Dot(u, back), 1e-11, "%v %v", shape, family)
			assert.Equal(t, family, must(symbol.ParseFamily(family.String())))
		}
	}
}

func TestBadFunctionsAndFamilies(t *testing.T) {
	g := must(fdgrid.New(6, 6))
	custom := func(e func([]float64) float64, gain func([]float64) complex128) error {
		_, err := symbol.NewCustomBasis(g, []func([]float64) float64{e}, []func([]float64) complex128{gain}, nil)
		return err
	}
	one, derivative := func([]float64) float64 { return 1 }, func(xi []float64) complex128 { return complex(0, xi[0]) }
	assert.NoError(t, custom(one, derivative))
	assert.ErrorIs(t, custom(nil, derivative), krylov.ErrInvalid)
	assert.ErrorIs(t, custom(one, nil), krylov.ErrInvalid)
	assert.ErrorIs(t, custom(func(x []float64) float64 { return 1 / x[0] }, derivative), krylov.ErrNotFinite)
	assert.ErrorIs(t, custom(one, func(xi []float64) complex128 { return complex(0, 1/xi[0]) }), krylov.ErrNotFinite)
	assert.ErrorContains(t, custom(one, func(xi []float64) complex128 { return complex(xi[0], 0) }), "real operator")
	for _, s := range []symbol.BasisSettings{
		{Family: 9}, {Family: symbol.Disk, Angles: 2}, {Family: symbol.Disk, Terms: math.MaxInt}, {Correction: symbol.Correction{Bracket: 3}},
	} {
		_, err := symbol.NewBasis(g, &s)
		assert.ErrorIs(t, err, krylov.ErrInvalid, "%+v", s)
	}
}
