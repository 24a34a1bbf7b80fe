package precond_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// One cycle solves a coarse level of these grids, and leaves only rounding for the second.
func TestAggregationOnSmallFloatingGrids(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, shape := range [][]int{{8}, {18}, {8, 2}, {2, 3, 5}} {
		for _, kind := range []fdgrid.Boundary{fdgrid.Neumann, fdgrid.Periodic} {
			g := must(must(fdgrid.New(shape...)).WithBoundaries(kind))
			a := must(operators.NewElliptic(g, slices.Repeat([]float64{2}, g.Size()), nil))
			c, x := must(precond.NewAggregation(a, g, &precond.AggregationSettings{Single: true})), make([]float64, g.Size())
			for range 100 {
				b := g.Sample(func([]float64) float64 { return rng.NormFloat64() })
				require.NoError(t, a.Apply(b, b))
				_, err := krylov.Solve(t.Context(), x, a, b, c, &krylov.Settings{Tolerance: 1e-10, MaxIterations: 12})
				require.NoError(t, err, "%v %v", g, kind)
			}
		}
	}
}
