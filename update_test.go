package matprobe_test

import (
	"errors"
	"math"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

type updatable interface {
	krylov.Preconditioner
	Update(a krylov.Operator) error
}

var updatables = map[string]func(a krylov.Operator, g *fdgrid.Grid) (updatable, error){
	"auto":         func(a krylov.Operator, g *fdgrid.Grid) (updatable, error) { return precond.NewAuto(a, g, nil) },
	"jacobi":       func(a krylov.Operator, g *fdgrid.Grid) (updatable, error) { return precond.NewJacobi(a, g) },
	"green":        func(a krylov.Operator, g *fdgrid.Grid) (updatable, error) { return precond.NewGreen(a, g, nil) },
	"green-jacobi": func(a krylov.Operator, g *fdgrid.Grid) (updatable, error) { return precond.NewGreenJacobi(a, g, nil) },
	"layers":       func(a krylov.Operator, g *fdgrid.Grid) (updatable, error) { return precond.NewLayers(a, g, nil) },
	"flux":         func(a krylov.Operator, g *fdgrid.Grid) (updatable, error) { return precond.NewFlux(a, g, nil) },
	"two-level": func(a krylov.Operator, g *fdgrid.Grid) (updatable, error) {
		return precond.NewTwoLevel(a, g, &precond.TwoLevelSettings{Single: true})
	},
	"aggregation": func(a krylov.Operator, g *fdgrid.Grid) (updatable, error) {
		return precond.NewAggregation(a, g, &precond.AggregationSettings{Single: true})
	},
	"multigrid": func(a krylov.Operator, g *fdgrid.Grid) (updatable, error) { return precond.NewMultigrid(a, g, nil) },
}

func drifting(g *fdgrid.Grid, step int) []float64 {
	return g.Sample(func(x []float64) float64 { return 1.3 + math.Sin(6*x[0]+float64(step))*math.Cos(4*x[1]) })
}

func TestAnUpdateIsAsGoodAsNew(t *testing.T) {
	even := must(must(fdgrid.New(120, 90)).WithBoundaries(fdgrid.Neumann, fdgrid.Dirichlet))
	for _, g := range []*fdgrid.Grid{even, must(even.WithWidths(0, floats.Span(make([]float64, 120), 0.005, 0.01)))} {
		for name, build := range updatables {
			a, b := must(operators.NewElliptic(g, drifting(g, 0), nil)), centredNoise(g.Size())
			c := must(build(a, g))
			solver, got, want := must(krylov.NewSolver(a, c, nil)), make([]float64, len(b)), make([]float64, len(b))
			for step := 1; step < 4; step++ {
				require.NoError(t, errors.Join(a.Update(drifting(g, step), nil), c.Update(a)))
				require.ErrorIs(t, c.Update(must(operators.FromFunc(3, func(_, _ []float64) {}, nil))), krylov.ErrShape)
				require.ErrorIs(t, c.Update(nil), krylov.ErrInvalid)
				fresh := must(operators.NewElliptic(g, drifting(g, step), nil))
				result, other := must(solver.Solve(t.Context(), got, b)), must(krylov.Solve(t.Context(), want, fresh, b, must(build(fresh, g)), nil))
				if require.InDelta(t, other.Iterations, result.Iterations, 1, name); name != "auto" { // which keeps its block
					require.True(t, slices.Equal(want, got), name)
				}
			}
		}
	}
}

func TestASolverFollowsTheNullSpace(t *testing.T) {
	g := must(fdgrid.New(20, 20))
	alpha, b, x := drifting(g, 0), slices.Repeat([]float64{6}, g.Size()), make([]float64, g.Size())
	a := must(operators.NewElliptic(g, alpha, nil))
	solver := must(krylov.NewSolver(a, nil, nil))
	require.NoError(t, a.Update(alpha, &operators.EllipticSettings{Shift: 2}))
	must(solver.Solve(t.Context(), x, b))
	require.InDeltaSlice(t, slices.Repeat([]float64{3}, len(x)), x, 1e-7)
	require.NoError(t, a.Update(alpha, nil))
	_, err := solver.Solve(t.Context(), x, b)
	require.ErrorIs(t, err, krylov.ErrInconsistent)
}

func TestASolverFollowsAnEmbeddedOperator(t *testing.T) {
	even := must(fdgrid.New(12, 9))
	for _, g := range []*fdgrid.Grid{even, must(even.WithWidths(0, floats.Span(make([]float64, 12), 0.05, 0.1)))} {
		alpha, b, x := drifting(g, 0), slices.Repeat([]float64{6}, g.Size()), make([]float64, g.Size())
		alpha[40] = 0
		a := struct{ *operators.Elliptic }{must(operators.NewElliptic(g, alpha, nil))}
		c := must(precond.NewAggregation(a, g, nil))
		solver := must(krylov.NewSolver(a, c, nil))
		require.NoError(t, errors.Join(a.Update(drifting(g, 1), &operators.EllipticSettings{Shift: 2}), c.Update(a)))
		must(solver.Solve(t.Context(), x, b))
		require.InDeltaSlice(t, slices.Repeat([]float64{3}, len(x)), x, 1e-6)
	}
}

func TestUpdatesAllocateNoLongVector(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // the collector frees idle vectors
	g := must(must(fdgrid.New(800, 700)).WithBoundaries(fdgrid.Neumann))
	alpha, x := drifting(g, 0), centredNoise(g.Size())
	a := must(operators.NewElliptic(g, alpha, nil))
	for name, build := range updatables {
		if name == "multigrid" {
			continue
		}
		c, before := must(build(a, g)), int64(0)
		for range 5 {
			before = vec.LongBytes.Load()
			require.NoError(t, errors.Join(a.Update(alpha, nil), c.Update(a), c.Apply(x, x)))
		}
		assert.Less(t, vec.LongBytes.Load()-before, int64(4*g.Size()), name)
	}
}
