package fdgrid_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
)

func TestNewIsPeriodicWithCubicCells(t *testing.T) {
	shape := []int{3, 8, 1}
	g, err := fdgrid.New(shape...)
	require.NoError(t, err)
	shape[0], g.Shape()[1], g.Spacing()[0], g.Boundaries()[0] = 0, 0, 0, fdgrid.Neumann // none reaches the grid

	assert.Equal(t, []int{3, 8, 1}, g.Shape())
	assert.Equal(t, []float64{0.125, 0.125, 0.125}, g.Spacing())
	assert.Equal(t, 3, g.Dims())
	assert.Equal(t, 24, g.Size())
	assert.Equal(t, "3x8x1", g.String())
	assert.True(t, g.IsPeriodic())
}

func TestNewRefusesBadShapes(t *testing.T) {
	for _, shape := range [][]int{nil, {0}, {4, -1}, {2, 2, 2, 2}, {1 << 16, 1 << 16}, {math.MaxInt, math.MaxInt}} {
		_, err := fdgrid.New(shape...)
		assert.ErrorIs(t, err, core.ErrShape, "%v", shape)
	}
}

func TestWithMakesAnotherGrid(t *testing.T) {
	g, err := fdgrid.New(2, 4)
	require.NoError(t, err)
	spaced, err := g.WithSpacing(3)
	require.NoError(t, err)
	walled, err := spaced.WithBoundaries(fdgrid.Periodic, fdgrid.Neumann)
	require.NoError(t, err)

	assert.Equal(t, []float64{3, 3}, walled.Spacing())
	assert.Equal(t, []fdgrid.Boundary{fdgrid.Periodic, fdgrid.Neumann}, walled.Boundaries())
	assert.False(t, walled.IsPeriodic())
	assert.True(t, spaced.IsPeriodic())
	assert.Equal(t, []float64{0.25, 0.25}, g.Spacing())
}

func TestWithRefusesBadValues(t *testing.T) {
	g, err := fdgrid.New(2, 4)
	require.NoError(t, err)
	failure := func(_ *fdgrid.Grid, err error) error { return err }
	for _, h := range []float64{0, -1, 1e-200, math.NaN(), math.Inf(1)} {
		assert.ErrorIs(t, failure(g.WithSpacing(1, h)), core.ErrInvalid)
	}
	assert.ErrorIs(t, failure(g.WithSpacing(1, 2, 3)), core.ErrShape)
	assert.ErrorIs(t, failure(g.WithBoundaries()), core.ErrShape)
	assert.ErrorIs(t, failure(g.WithBoundaries(7)), core.ErrInvalid)
	for _, unmade := range []*fdgrid.Grid{nil, {}} {
		assert.ErrorIs(t, failure(unmade.WithSpacing(1)), core.ErrInvalid)
		assert.Nil(t, unmade.Sample(func([]float64) float64 { return 1 }))
	}
}

func TestBoundaryNames(t *testing.T) {
	for name, want := range map[string]fdgrid.Boundary{"periodic": fdgrid.Periodic, " Dirichlet": fdgrid.Dirichlet, "NEUMANN": fdgrid.Neumann} {
		got, err := fdgrid.ParseBoundary(name)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	_, err := fdgrid.ParseBoundary("robin")
	assert.ErrorIs(t, err, core.ErrInvalid)
	assert.Equal(t, "neumann", fdgrid.Neumann.String())
	assert.Equal(t, "Boundary(-1)", fdgrid.Boundary(-1).String())
}

func TestSampleVisitsCellCentresInCOrder(t *testing.T) {
	g, err := fdgrid.New(2, 2, 2)
	require.NoError(t, err)
	g, err = g.WithSpacing(100, 10, 2)
	require.NoError(t, err)
	g, err = g.WithBoundaries(fdgrid.Periodic, fdgrid.Periodic, fdgrid.Dirichlet)
	require.NoError(t, err)

	got := g.Sample(func(x []float64) float64 { return x[0] + x[1] + x[2] })
	assert.Equal(t, []float64{1, 3, 11, 13, 101, 103, 111, 113}, got)
	assert.Nil(t, g.Sample(nil))
}
