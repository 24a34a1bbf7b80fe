package mpi_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/effective"
)

var samples = map[string]func(x []float64) float64{
	"smooth": smooth, "pores": grains(0), "contrast": grains(1e-3),
	"grains alone": func(x []float64) float64 { return 1 - grains(0)(x) },
	"layers":       func(x []float64) float64 { return 1.1 + math.Sin(9*x[len(x)-1]) },
	"cut":          func(x []float64) float64 { return min(1, math.Floor(10*math.Abs(x[0]-0.5))) },
}

func eachSample(t *testing.T, test func(t *testing.T, b box, alpha func(x []float64) float64)) {
	eachBox(t, []box{{[]int{14, 12, 13}, "periodic", false}, {[]int{33, 27}, "periodic", false}, {[]int{5, 9}, "periodic", false}}, func(t *testing.T, b box) {
		for _, name := range slices.Sorted(maps.Keys(samples)) {
			t.Run(name, func(t *testing.T) { test(t, b, samples[name]) })
		}
	})
}

func TestConductivityMatchesOneProcess(t *testing.T) {
	eachSample(t, func(t *testing.T, b box, alpha func(x []float64) float64) {
		whole := alone(t).grid(b)
		want, err := effective.Conductivity(t.Context(), whole, whole.Sample(alpha), nil)
		require.NoError(t, err)
		onRanks(t, []int{2, 5}, func(r rank) {
			g := r.grid(b)
			got, err := effective.Conductivity(t.Context(), g, g.Sample(alpha), nil)
			r.NoError(err)
			r.InDeltaSlice(want.Tensor.RawSymmetric().Data, got.Tensor.RawSymmetric().Data, 1e-8)
			r.InDeltaSlice([]float64{want.Voigt, want.Reuss}, []float64{got.Voigt, got.Reuss}, 1e-13)
			r.Equal(want.Notes, got.Notes)
			for axis, solve := range want.Solves {
				r.Equal(solve.Iterations == 0, got.Solves[axis].Iterations == 0)
			}
		})
	})
}

func TestPlatesMatchOneProcess(t *testing.T) {
	eachSample(t, func(t *testing.T, b box, alpha func(x []float64) float64) {
		whole, settings := alone(t).grid(b), &effective.PlatesSettings{Potential: true}
		for axis := range 2 {
			want, err := effective.Plates(t.Context(), whole, whole.Sample(alpha), axis, settings)
			require.NoError(t, err)
			onRanks(t, []int{2, 5}, func(r rank) {
				g := r.grid(b)
				got, err := effective.Plates(t.Context(), g, g.Sample(alpha), axis, settings)
				r.NoError(err)
				r.InDelta(want.Conductivity, got.Conductivity, 1e-8*want.Conductivity)
				r.Equal(want.Notes, got.Notes)
				r.same(g, want.Potential, got.Potential, 1e-5)
			})
		}
	})
}
