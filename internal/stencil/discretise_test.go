package stencil_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

func TestDiscretiseEqualsTheDefinition(t *testing.T) {
	eachMesh(func(m *mesh.Mesh) {
		porous := field(m.Size, 1)
		clear(porous[m.Size/3 : m.Size/2+1])
		for _, alpha := range [][]float64{field(m.Size, 1), porous} {
			for _, shift := range [][]float64{nil, field(m.Size, 2)} {
				f, want := must(stencil.Discretise(env, m, alpha, slices.Clone(shift))), defined(m, alpha, shift)
				requireKernel(t, want, f, m.Axes)
				require.Equal(t, shift, f.Shift, "the walls stay out of the shift")
				require.Equal(t, slices.Contains(alpha, 0), f.Insulating)
				require.Equal(t, shift == nil && !m.Grounded(), f.Floats())

				sums, others, got := make([]float64, m.Size), make([]float64, m.Size), make([]float64, m.Size)
				for i := range sums {
					sums[i] = floats.Sum(want.RawRowView(i))
					others[i] = 3 * (want.At(i, i) - sums[i])
				}
				copy(got, f.RowSums(env))
				requireNear(t, sums, got, m.Axes)
				f.WeightSums(env, got, 3)
				requireNear(t, others, got, m.Axes)
			}
		}
	})
}

func TestDiscretiseDiagonalEqualsTheDefinition(t *testing.T) {
	eachMesh(func(m *mesh.Mesh) {
		alphas, shift := [][]float64{field(m.Size, 1), field(m.Size, 2), field(m.Size, 3)}[:len(m.Shape)], field(m.Size, 4)
		want := fromRows(m.Size, func(i int, visit func(int, float64)) { definition(m, alphas, shift, i, visit) })
		requireKernel(t, want, must(stencil.DiscretiseDiagonal(env, m, alphas, shift)), m.Axes)
	})
}

// A large grid keeps one number a cell, unless the range of α forbids that.
func TestCompactCellsEqualTheDefinition(t *testing.T) {
	m := mesh.New([]int{80, 81, 82}, mesh.Dirichlet, mesh.Periodic).WithEnds(2, mesh.Neumann, mesh.Dirichlet)
	m.Axes[1].Width = 0.7
	alpha, shift := field(m.Size, 1), field(m.Size, 2)
	alphas := [][]float64{alpha, alpha, alpha}
	row := func(i int, visit func(int, float64)) { definition(m, alphas, shift, i, visit) }

	f := must(stencil.Discretise(env, m, alpha, shift))
	require.NotNil(t, f.Cells)
	requireRows(t, m.Size, row, f)
	stored := f.Stored(env)
	require.Nil(t, stored.Cells)
	require.Same(t, stored, stored.Stored(env))
	for i := 0; i < m.Size; i += 2657 {
		var sums [3]float64
		for k, row := range []func(int, func(int, float64)){row, f.Row, stored.Row} {
			row(i, func(j int, v float64) { sums[k] += v * alpha[j] })
		}
		require.InDeltaSlice(t, []float64{sums[0], sums[0]}, sums[1:], 1e-11)
	}
	clear(alpha[:7])
	clear(alpha[m.Size/2:][:1000])
	f = must(stencil.Discretise(env, m, alpha, shift))
	require.True(t, f.Cells != nil && f.Insulating)
	requireRows(t, m.Size, row, f)
	alpha[5] = 1e-60
	require.Nil(t, must(stencil.Discretise(env, m, alpha, nil)).Cells)
}

func TestShiftTermAddsItsParts(t *testing.T) {
	m := mesh.New([]int{2})
	require.Nil(t, must(stencil.ShiftTerm(env, m, 0, nil)))
	require.Nil(t, must(stencil.ShiftTerm(env, m, 0, []float64{0, 0})))
	require.Equal(t, []float64{3, 3}, must(stencil.ShiftTerm(env, m, 3, nil)))
	require.Equal(t, []float64{3, 5}, must(stencil.ShiftTerm(env, m, 3, []float64{0, 2})))
}

func TestBadFieldsAreNamed(t *testing.T) {
	m := mesh.New([]int{1, 2}, mesh.Neumann, mesh.Dirichlet)
	discretise := func(alpha ...float64) error {
		_, err := stencil.Discretise(env, m, alpha, nil)
		return err
	}
	shift := func(constant float64, field ...float64) error {
		_, err := stencil.ShiftTerm(env, m, constant, field)
		return err
	}
	for _, c := range []struct {
		err, kind error
		text      string
	}{
		{discretise(1), core.ErrShape, "has 1 values, but the 1x2 grid has 2 cells"},
		{discretise(1, -1), core.ErrInvalid, "negative, -1, at cell (0, 1)"},
		{discretise(math.NaN(), 1), core.ErrNotFinite, "NaN at cell (0, 0)"},
		{discretise(1, 1e-310), core.ErrInvalid, "underflows"},
		{discretise(1, 1e308), core.ErrNotFinite, "overflows"},
		{shift(math.Inf(1)), core.ErrNotFinite, "+Inf"},
		{shift(-1), core.ErrInvalid, "negative"},
		{shift(0, 1), core.ErrShape, "the shift has 1 values"},
		{shift(5, 1, -1), core.ErrInvalid, "cell (0, 1)"},
		{stencil.CheckPositive(env, []float64{1, 0}, m), core.ErrInvalid, "0 at cell (0, 1)"},
		{stencil.CheckPositive(env, []float64{1, math.Inf(1)}, m), core.ErrNotFinite, "cell (0, 1)"},
		{stencil.CheckSpectralRange(env, m, []float64{1, 1e307}, nil), core.ErrNotFinite, "overflows"},
	} {
		require.ErrorIs(t, c.err, c.kind)
		require.ErrorContains(t, c.err, c.text)
	}
	require.NoError(t, stencil.CheckPositive(env, []float64{1, 2}, m))
	require.NoError(t, discretise(1, 1e307))
	require.NoError(t, discretise(1, math.Copysign(0, -1)))
}
