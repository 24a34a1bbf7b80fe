package precond_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// A poor conductor must not spoil the cells elsewhere that have no shift.
func TestFluxKeepsAPoorConductorLocal(t *testing.T) {
	g, err := fdgrid.New(20, 20)
	require.NoError(t, err)
	shift := g.Sample(func(x []float64) float64 { return 100 * math.Round(x[0]) })
	b := g.Sample(func(x []float64) float64 { return math.Sin(40*x[0]*x[1] + 1) })
	iterations := func(speck float64) int {
		alpha := g.Sample(func([]float64) float64 { return 1 })
		alpha[15*20+7] = speck
		a, err := operators.NewElliptic(g, alpha, &operators.EllipticSettings{ShiftField: shift})
		require.NoError(t, err)
		c, err := precond.NewFlux(a, g, nil)
		require.NoError(t, err)
		result, err := krylov.Solve(t.Context(), make([]float64, g.Size()), a, b, c, nil)
		require.NoError(t, err)
		return result.Iterations
	}
	require.LessOrEqual(t, iterations(1e-4), 3*iterations(1))
}
