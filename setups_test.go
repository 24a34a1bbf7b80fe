package matprobe_test

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A setUp builds something that can be applied.
type setUp func(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error)

func smallBasis(g *fdgrid.Grid) *symbol.Basis {
	return must(symbol.NewBasis(g, &symbol.BasisSettings{Modes: 3, Star: true}))
}

var preconditionerSetUps = map[string]setUp{
	"auto": func(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
		return precond.NewAuto(a, g, &precond.AutoSettings{Context: ctx})
	},
	"jacobi": func(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
		return precond.NewJacobiContext(ctx, a, g)
	},
	"green": func(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
		return precond.NewGreen(a, g, &precond.GreenSettings{Context: ctx})
	},
	"green-jacobi": func(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
		return precond.NewGreenJacobi(a, g, &precond.GreenSettings{Context: ctx})
	},
	"flux": func(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
		return precond.NewFlux(a, g, &precond.FluxSettings{Context: ctx})
	},
	"two-level": func(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
		return precond.NewTwoLevel(a, g, &precond.TwoLevelSettings{Context: ctx})
	},
	"aggregation": func(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
		return precond.NewAggregation(a, g, &precond.AggregationSettings{Single: true, Context: ctx})
	},
	"multigrid": func(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
		return precond.NewMultigrid(a, g, &precond.MultigridSettings{Context: ctx})
	},
	"bands": func(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
		return precond.NewBands(a, g, &precond.BandsSettings{Probes: 6, Context: ctx})
	},
	"probe": func(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
		return precond.NewProbe(a, g, &precond.ProbeSettings{Modes: 3, Context: ctx})
	},
}

var probeSetUps = map[string]setUp{
	"forward": func(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
		return probe.Forward[float64](a, smallBasis(g), &probe.Settings{Context: ctx})
	},
	"backward": func(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
		return probe.Backward[float64](a, smallBasis(g), &probe.Settings{Context: ctx})
	},
	"stencil": func(ctx context.Context, a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
		return probe.RecoverStencil(a, g, &probe.StencilSettings{Context: ctx})
	},
}

func eachSetUp(t *testing.T, test func(t *testing.T, build setUp)) {
	for _, list := range []map[string]setUp{preconditionerSetUps, probeSetUps} {
		for name, build := range list {
			t.Run(name, func(t *testing.T) { test(t, build) })
		}
	}
}

// threadedProblem is just large enough for every loop to be threaded, even on one core.
func threadedProblem(t *testing.T) (*operators.Elliptic, []float64) {
	cores, procs := par.Cores, runtime.GOMAXPROCS(max(2, runtime.GOMAXPROCS(0)))
	par.Cores = max(2, cores)
	t.Cleanup(func() { par.Cores = cores; runtime.GOMAXPROCS(procs) })
	g := must(fdgrid.New(192, 176))
	alpha := must(operators.PaperMedium(g, 10, 2))
	return must(operators.NewElliptic(g, alpha, nil)), alpha
}

func centredNoise(n int) []float64 {
	x := vec.New(n)
	vec.Default.Gaussian(x, 1, 1)
	vec.Default.RemoveMean(x)
	return x
}

// An outcome is some numbers and some words, to be compared bit for bit.
type outcome struct {
	numbers []float64
	words   string
}

func (o outcome) require(t *testing.T, got outcome, context ...any) {
	t.Helper()
	require.Equal(t, o.words, got.words, context...)
	require.True(t, slices.Equal(o.numbers, got.numbers), context...)
}

// outcomeOf calls the methods of what a set-up has built.
func outcomeOf(t *testing.T, c krylov.Preconditioner, x []float64) outcome {
	o := outcome{numbers: vec.New(len(x))}
	require.NoError(t, c.Apply(o.numbers, x))
	if r, ok := c.(interface{ Report() probe.Report }); ok {
		o.words = r.Report().String()
	}
	if s, ok := c.(fmt.Stringer); ok {
		o.words += s.String()
	}
	return o
}
