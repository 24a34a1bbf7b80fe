package precond_test

import (
	"math"
	"math/rand/v2"
	"runtime"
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
		"aggregation": elliptic(0, func(x []float64) float64 {
			return 1 + 1e6*math.Floor(1.5*math.Abs(math.Sin(20*x[0])*math.Sin(13*x[1])))
		}),
		"jacobi": elliptic(1e9, rough),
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

func TestReusedSolverAllocatesNoVector(t *testing.T) {
	g := ok(fdgrid.New(300, 300))
	a := paperOperator(g, 10, 0)
	x, b := make([]float64, g.Size()), ok(operators.LognormalMedium(g, 1, 0.01, 1))
	for _, c := range []precond.Preconditioner{ok(precond.NewAuto(a, g, nil)), ok(precond.NewFlux(a, g, nil))} {
		solver := ok(krylov.NewSolver(a, c, &krylov.Settings{AcceptInconsistent: true}))
		ok(solver.Solve(t.Context(), x, b))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		ok(solver.Solve(t.Context(), x, b))
		runtime.ReadMemStats(&after)
		require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(8*g.Size()/2), "all of a solve's bookkeeping is under half a vector")
	}
}

func TestAutoIgnoresTheNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, g := range []*fdgrid.Grid{ok(fdgrid.New(300, 211)), ok(fdgrid.New(40, 41, 42))} {
		var histories [2][]float64
		for i, threads := range []int{1, 5} {
			runtime.GOMAXPROCS(threads)
			a := paperOperator(g, 100, 0)
			histories[i] = solveNoise(t, a, ok(precond.NewAuto(a, g, nil))).History
		}
		require.Equal(t, histories[0], histories[1])
	}
}
