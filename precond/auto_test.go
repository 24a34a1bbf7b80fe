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

func TestAutoPicksWhatSuits(t *testing.T) {
	g := ok(fdgrid.New(200, 200))
	rng := rand.New(rand.NewPCG(1, 2))
	elliptic := func(shift float64, alpha func([]float64) float64) krylov.Operator {
		return ok(operators.NewEllipticFunc(g, alpha, &operators.EllipticSettings{Shift: shift}))
	}
	rough := func([]float64) float64 { return 1 + 9*float64(rng.IntN(2)) }
	for want, a := range map[string]krylov.Operator{
		"green":     elliptic(0, func([]float64) float64 { return 7 }),
		"two-level": productsOnly(paperOperator(g, 300, 0), 1),
		"flux":      elliptic(0, rough),
		"jacobi":    elliptic(1e9, rough),
	} {
		c := ok(precond.NewAuto(a, g, nil))
		require.Equal(t, want, c.Name(), c.Reason())
		require.Contains(t, c.Reason(), want)
		require.Nil(t, solveNoise(t, a, c).Fallback, "no need to move on")
		require.Equal(t, c.Reason(), ok(precond.NewAuto(a, g, nil)).Reason())
	}
}

func TestAutoMovesOnFromAStall(t *testing.T) {
	g := ok(fdgrid.New(200, 200))
	rng := rand.New(rand.NewPCG(3, 4))
	uniform := ok(operators.NewElliptic(g, slices.Repeat([]float64{1}, g.Size()), nil))
	actual := ok(operators.NewEllipticFunc(g, func([]float64) float64 { return 1 + 200*float64(rng.IntN(2)) }, nil))
	c := ok(precond.NewAuto(uniform, g, nil)) // misled on purpose
	result := solveNoise(t, actual, c)
	require.Contains(t, result.Fallback.(*precond.Auto).Reason(), "green stalled")
}

func TestAutoSolvesSmallProblems(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range 200 {
		g, a := smallProblem(rng)
		solveNoise(t, a, ok(precond.NewAuto(a, nil, nil)))
		hidden := productsOnly(a, 1e-30)
		solveNoise(t, hidden, ok(precond.NewAuto(hidden, g, &precond.AutoSettings{Double: true, Solves: 50})))
	}
}
