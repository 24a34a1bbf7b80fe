package precond_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

func TestLayersInvertALayeredMedium(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		var shape []int
		var walls []fdgrid.Boundary
		for range 1 + rng.IntN(3) {
			shape, walls = append(shape, []int{1, 2, 5, 16, 37}[rng.IntN(5)]), append(walls, fdgrid.Boundary(rng.IntN(3)))
		}
		axis := rng.IntN(len(shape))
		shape[axis], walls[axis] = 3+rng.IntN(40), []fdgrid.Boundary{fdgrid.Dirichlet, fdgrid.Neumann}[rng.IntN(2)]
		g := must(must(fdgrid.New(shape...)).WithBoundaries(walls...))
		size := []float64{0, 0, 100}[rng.IntN(3)]
		a := must(operators.NewElliptic(g, g.Sample(func(x []float64) float64 { return math.Exp(2 * math.Sin(50*x[axis])) }),
			&operators.EllipticSettings{ShiftField: g.Sample(func(x []float64) float64 { return size * (1 + x[axis]) })}))
		want, b, x := noise(g.Size(), 1), make([]float64, g.Size()), make([]float64, g.Size())
		if null := a.NullSpace(); null != nil {
			require.NoError(t, null.Remove(want))
		}
		require.NoError(t, a.Apply(b, want))
		for single, tolerance := range map[bool]float64{false: 1e-10, true: 1e-3} {
			require.NoError(t, must(precond.NewLayers(a, g, &precond.LayersSettings{Single: single})).Apply(x, b))
			require.Less(t, floats.Distance(want, x, 2), tolerance*floats.Norm(want, 2), "%v %v, axis %d, shift %v", shape, walls, axis, size)
		}
	}
}

func TestLayersNeedAWall(t *testing.T) {
	g := must(fdgrid.New(8, 8))
	_, err := precond.NewLayers(elliptic(g, speckled(g.Size(), 10, 0), 0), g, nil)
	require.ErrorIs(t, err, precond.ErrUnsuited)
}
