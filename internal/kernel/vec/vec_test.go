package vec

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func gaussian(n int, stream uint64) []float64 {
	x := New(n)
	Default.Gaussian(x, 7, stream)
	return x
}

func TestOperationsEqualGonum(t *testing.T) {
	for _, n := range []int{1, 33, 70001} {
		x, y, z := gaussian(n, 1), gaussian(n, 2), gaussian(n, 3)
		require.InDelta(t, floats.Dot(x, y), Default.Dot(x, y), 1e-10)
		require.InDelta(t, floats.Sum(x), Default.Sum(x), 1e-10)
		require.Equal(t, floats.Norm(x, math.Inf(1)), Default.MaxAbs(x))
		dots := make([]float64, 2)
		Default.Dots(dots, [][]float64{x, y}, z)
		require.InDeltaSlice(t, []float64{floats.Dot(x, z), floats.Dot(y, z)}, dots, 1e-10)

		want := slices.Clone(z)
		floats.AddScaled(want, 2, x)
		floats.AddScaled(want, -3, y)
		Default.AddCombination(z, []float64{2, -3}, [][]float64{x, y})
		require.True(t, floats.EqualApprox(want, z, 1e-14))
	}
}

func TestNormNeitherOverflowsNorUnderflows(t *testing.T) {
	for _, scale := range []float64{0, 1e-300, 1e-170, 1, 1e170, 1e300} {
		require.InDelta(t, 5*scale, Default.Norm([]float64{3 * scale, -4 * scale}), 1e-15*scale)
	}
}

func TestFirstNonFinite(t *testing.T) {
	require.Equal(t, -1, Default.FirstNonFinite([]float64{1e308, 1e308}))
	require.Equal(t, 1, Default.FirstNonFinite([]float64{0, math.Inf(-1), math.NaN()}))
}

func TestNoiseIsWhite(t *testing.T) {
	const n = 1 << 17
	for _, fill := range []func([]float64, uint64, uint64){Default.Gaussian, Default.Rademacher} {
		x, y := New(n), New(n)
		fill(x, 0, 0)
		fill(y, 0, 1)
		mean, variance := stat.MeanVariance(x, nil)
		require.InDeltaSlice(t, []float64{0, 1, 0, 0, 0},
			[]float64{mean, variance, Default.Dot(x, y) / n, Default.Dot(x[1:], x) / n, Default.Dot(x[n/2:], x) / n}, 0.015)
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := Default.Dot(gaussian(700001, 1), gaussian(700001, 2))
	runtime.GOMAXPROCS(7)
	require.Equal(t, want, Default.Dot(gaussian(700001, 1), gaussian(700001, 2)))
}
