package matprobe_test

import (
	"bytes"
	"context"
	"runtime"
	"runtime/metrics"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/effective"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
	"github.com/matprobe/matprobe/probe"
)

// goroutinesStarted counts those that work starts, once the helpers of earlier work have left.
func goroutinesStarted(work func()) uint64 {
	stacks := make([]byte, 1<<16)
	for bytes.Contains(stacks[:runtime.Stack(stacks, true)], []byte("internal/kernel/par.")) {
		runtime.GC() // which lets them run
	}
	sample := []metrics.Sample{{Name: "/sched/goroutines-created:goroutines"}}
	metrics.Read(sample)
	before := sample[0].Value.Uint64()
	work()
	metrics.Read(sample)
	return sample[0].Value.Uint64() - before
}

// requireLimitable runs work that is threaded, and then again under each kind of limit.
func requireLimitable(t *testing.T, work func(ctx context.Context) outcome) {
	t.Helper()
	runtime.GC() // The first one starts goroutines of its own.
	var want, got outcome
	require.Positive(t, goroutinesStarted(func() { want = work(t.Context()) }))
	require.Zero(t, goroutinesStarted(func() { got = work(krylov.WithMaxThreads(t.Context(), 1)) }), "WithMaxThreads")
	want.require(t, got)
	defer krylov.SetMaxThreads(krylov.SetMaxThreads(1))
	require.Zero(t, goroutinesStarted(func() { got = work(krylov.WithMaxThreads(t.Context(), 8)) }), "SetMaxThreads")
	want.require(t, got)
}

func fewIterations(ctx context.Context, t *testing.T, a krylov.Operator, b []float64, c krylov.Preconditioner, s krylov.Settings) ([]float64, krylov.Result) {
	x := make([]float64, len(b))
	result, _ := krylov.Solve(ctx, x, a, b, c, &s)
	require.Equal(t, s.MaxIterations, result.Iterations)
	return x, result
}

func TestOneThreadServesEverySetUp(t *testing.T) {
	a, _ := threadedProblem(t)
	b := centredNoise(a.Size())
	eachSetUp(t, func(t *testing.T, build setUp) {
		requireLimitable(t, func(ctx context.Context) outcome {
			c := must(build(ctx, a, a.Grid()))
			x, _ := fewIterations(ctx, t, a, b, c, krylov.Settings{MaxIterations: 2})
			if _, operator := c.(*probe.Stencil); operator { // whose direct calls know no context
				return outcome{numbers: x}
			}
			o := outcomeOf(t, c, b)
			return outcome{append(x, o.numbers...), o.words}
		})
	})
}

func TestOneThreadServesEverySolve(t *testing.T) {
	a, alpha := threadedProblem(t)
	g, b := a.Grid(), centredNoise(a.Size())
	green := must(precond.NewGreen(a, g, nil))
	t.Run("methods", func(t *testing.T) {
		requireLimitable(t, func(ctx context.Context) (o outcome) {
			for method := krylov.CG; method <= krylov.MINRES; method++ {
				x, _ := fewIterations(ctx, t, a, b, green, krylov.Settings{Method: method, MaxIterations: 2})
				o.numbers = append(o.numbers, x...)
			}
			return o
		})
	})
	t.Run("fallback", func(t *testing.T) {
		uniform := must(operators.NewElliptic(g, slices.Repeat([]float64{1}, len(b)), nil))
		hard := must(operators.NewElliptic(g, must(operators.PaperMedium(g, 1000, 2)), nil))
		var misled []*precond.Auto // with no limit of their own
		for range 3 {
			misled = append(misled, must(precond.NewAuto(uniform, g, nil)))
		}
		requireLimitable(t, func(ctx context.Context) outcome {
			x, result := fewIterations(ctx, t, hard, b, misled[0], krylov.Settings{MaxIterations: 2 * misled[0].Patience()})
			require.NotNil(t, result.Fallback)
			misled = misled[1:]
			return outcome{numbers: x}
		})
	})
	t.Run("cond", func(t *testing.T) {
		requireLimitable(t, func(ctx context.Context) outcome {
			return outcome{numbers: []float64{must(krylov.Cond(ctx, a, green, &krylov.CondSettings{MaxIterations: 3})).Largest}}
		})
	})
	t.Run("conductivity", func(t *testing.T) {
		tensor := func(ctx context.Context) []float64 {
			return must(effective.Conductivity(ctx, g, alpha, &effective.Settings{Tolerance: 1e-4})).Tensor.RawSymmetric().Data
		}
		want := tensor(t.Context())
		require.Equal(t, want, tensor(krylov.WithMaxThreads(t.Context(), 1)))
		defer krylov.SetMaxThreads(krylov.SetMaxThreads(1))
		require.Zero(t, goroutinesStarted(func() { require.Equal(t, want, tensor(t.Context())) }))
	})
	t.Run("deviations", func(t *testing.T) {
		basis := smallBasis(g)
		requireLimitable(t, func(ctx context.Context) outcome {
			return outcome{numbers: must(probe.Deviations[float64](basis, 2, &probe.Settings{Context: ctx}))}
		})
	})
}

func TestLimitsCanBeLifted(t *testing.T) {
	a, _ := threadedProblem(t)
	defer krylov.SetMaxThreads(krylov.SetMaxThreads(3))
	require.Equal(t, 3, krylov.SetMaxThreads(-5))
	require.Zero(t, krylov.SetMaxThreads(0))
	ctx := krylov.WithMaxThreads(krylov.WithMaxThreads(t.Context(), 1), 0)
	require.Positive(t, goroutinesStarted(func() { must(precond.NewJacobiContext(ctx, a, nil)) }))
}
