package fdgrid_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
)

func TestSampleWall(t *testing.T) {
	g, err := fdgrid.New(2, 3, 2)
	require.NoError(t, err)
	g, err = g.WithSpacing(2)
	require.NoError(t, err)
	g, err = g.WithBoundaries(fdgrid.Periodic, fdgrid.Neumann, fdgrid.Dirichlet)
	require.NoError(t, err)
	assert.Equal(t, []fdgrid.Wall{{Axis: 1}, {Axis: 1, Upper: true}, {Axis: 2}, {Axis: 2, Upper: true}}, g.Walls())

	digits := func(x []float64) float64 { return 100*x[0] + 10*x[1] + x[2] }
	assert.Equal(t, []float64{61, 63, 261, 263}, g.SampleWall(fdgrid.Wall{Axis: 1, Upper: true}, digits))
	assert.Equal(t, []float64{10, 30, 50, 210, 230, 250}, g.SampleWall(fdgrid.Wall{Axis: 2}, digits))
	assert.Nil(t, g.SampleWall(fdgrid.Wall{Axis: 0}, digits))
}
