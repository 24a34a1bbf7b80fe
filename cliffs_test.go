package matprobe_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

func squareWith(t *testing.T, n int, boundary fdgrid.Boundary) *fdgrid.Grid {
	t.Helper()
	g, err := fdgrid.New(n, n)
	require.NoError(t, err)
	g, err = g.WithBoundaries(boundary)
	require.NoError(t, err)
	return g
}

// defaultIterations solves for noise with the defaults.
func defaultIterations(t *testing.T, a krylov.Operator) int {
	t.Helper()
	b, rng := make([]float64, a.Size()), rand.New(rand.NewPCG(1, 2))
	for i := range b {
		b[i] = rng.NormFloat64()
	}
	c, err := precond.NewAuto(a, nil, nil)
	require.NoError(t, err)
	result, err := krylov.Solve(t.Context(), make([]float64, len(b)), a, b, c, &krylov.Settings{AcceptInconsistent: true})
	require.NoError(t, err, c.Reason())
	return result.Iterations
}

// The harmonic mean hides a conductor one cell thick from the faces that cross it.
func TestDefaultOnThinConductors(t *testing.T) {
	const n = 96
	for _, boundary := range []fdgrid.Boundary{fdgrid.Periodic, fdgrid.Dirichlet, fdgrid.Neumann} {
		for _, period := range []int{2, n} {
			alpha := make([]float64, n*n)
			for i := range alpha {
				if alpha[i] = 1; i/n%period == 1 {
					alpha[i] = 1e4
				}
			}
			a, err := operators.NewElliptic(squareWith(t, n, boundary), alpha, nil)
			require.NoError(t, err)
			assert.LessOrEqual(t, defaultIterations(t, a), 50, "%v, one row in %d", boundary, period)
		}
	}
}

// The cell Péclet number reaches 20, so central differences have entries of both signs.
func TestDefaultOnFastFlows(t *testing.T) {
	for _, c := range []struct {
		boundary fdgrid.Boundary
		speed    float64
		upwind   bool
		limit    int
	}{
		{fdgrid.Periodic, 100, true, 25},
		{fdgrid.Dirichlet, 100, true, 25},
		{fdgrid.Neumann, 100, true, 50},
		{fdgrid.Periodic, 130, false, 80},
		{fdgrid.Dirichlet, 130, false, 80},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			g := squareWith(t, 64, c.boundary)
			alpha, err := operators.PaperMedium(g, 10, 2)
			require.NoError(t, err)
			velocity := [][]float64{
				g.Sample(func(x []float64) float64 { return c.speed * math.Sin(2*math.Pi*x[1]) }),
				g.Sample(func(x []float64) float64 { return c.speed * math.Cos(2*math.Pi*x[0]) }),
			}
			a, err := operators.NewAdvection(g, alpha, velocity, &operators.AdvectionSettings{Upwind: c.upwind, Shift: 1})
			require.NoError(t, err)
			assert.LessOrEqual(t, defaultIterations(t, a), c.limit)
		})
	}
}
