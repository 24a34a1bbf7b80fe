package stencil_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/stencil"
)

func sparseOf(rows ...[]float64) *stencil.Sparse {
	return must(stencil.Assemble(env, len(rows), len(rows), func(i int, visit func(int, float64)) {
		for j, v := range rows[i] {
			visit(j, v)
		}
	}))
}

func TestAssembleTakesTermsInAnyOrder(t *testing.T) {
	for _, n := range []int{1, 2, 17, 5000} {
		row := func(i int, visit func(int, float64)) { // some are empty, and some cancel
			rng := rand.New(rand.NewPCG(1, uint64(i)))
			for range (i + 5) % 9 {
				visit((i+rng.IntN(6))%n, float64(rng.IntN(5)-2))
			}
		}
		r := must(stencil.Assemble(env, n, n, row))
		require.NoError(t, r.CheckFinite(env))
		require.NotContains(t, r.Values, 0.0)
		if requireRows(t, n, row, r); n > 100 {
			continue
		}
		want := fromRows(n, row)
		requireKernel(t, want, r)
		requireKernel(t, want.T(), r.Transpose())
		for i := range n {
			require.IsIncreasing(t, r.Columns[r.Start[i]:r.Start[i+1]])
		}
	}
}

func TestEachEntryMergesTheTermsOfARow(t *testing.T) {
	p := &stencil.Points{Dims: 1, N: [3]int{1, 1, 3}, Offsets: [][3]int{{}, {0, 0, 1}, {0, 0, -2}, {0, 0, -1}},
		Fields: [][]float64{{0, 0, 5}, {0, 0, 1}, {0, 0, 2}, {0, 0, 0}}}
	var got [][3]float64
	stencil.EachEntry(p, 2, func(i, j int, v float64) { got = append(got, [3]float64{float64(i), float64(j), v}) })
	require.Equal(t, [][3]float64{{2, 0, 3}, {2, 2, 5}}, got)
}

func TestSparseRefusesBadEntries(t *testing.T) {
	for _, j := range []int{-1, 3, math.MaxInt} {
		_, err := stencil.Assemble(env, 3, 3, func(_ int, visit func(int, float64)) { visit(j, 1) })
		require.ErrorIs(t, err, core.ErrInvalid)
	}
	err := sparseOf([]float64{1}, nil, []float64{0, math.NaN(), 1}).CheckFinite(env)
	require.ErrorIs(t, err, core.ErrNotFinite)
	require.ErrorContains(t, err, "NaN in row 2, column 1")
}

func TestSparseEqualAllowsForRounding(t *testing.T) {
	r := sparseOf([]float64{1}, nil)
	require.True(t, r.Equal(sparseOf([]float64{math.Nextafter(1, 2)}, nil)))
	require.False(t, r.Equal(sparseOf([]float64{1 + 1e-12}, nil)))
	require.False(t, r.Equal(sparseOf([]float64{0, 1}, nil)))
}
