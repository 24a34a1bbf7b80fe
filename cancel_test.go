package matprobe_test

import (
	"context"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/effective"
	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
	"github.com/matprobe/matprobe/probe"
)

// A countdown is a context that ends once it has been asked some number of times.
type countdown struct {
	context.Context
	cancel context.CancelFunc
	left   atomic.Int64
}

func endingAfter(t *testing.T, calls int64) *countdown {
	c := &countdown{}
	c.Context, c.cancel = context.WithCancel(t.Context())
	c.left.Store(calls)
	return c
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

const cuts = int64(12)

// requireCancellable ends some work at points from its first look at the context to its last.
// The work returns a way to see its result, which the end of the context must not affect.
func requireCancellable(t *testing.T, work func(ctx context.Context) (func() outcome, error)) {
	t.Helper()
	whole := endingAfter(t, math.MaxInt64)
	see := must(work(whole))
	calls := math.MaxInt64 - whole.left.Load()
	require.Greater(t, calls, int64(4))
	whole.cancel()
	want := see()

	for cut := range cuts + 1 {
		k := (calls - 1) * cut * cut / (cuts * cuts)
		late, err := work(endingAfter(t, k))
		if cut == cuts && err == nil { // A solve that converges in that very step is a success.
			want.require(t, late())
			continue
		}
		require.ErrorIs(t, err, context.Canceled, "after %d of %d calls", k, calls)
		require.NotErrorIs(t, err, precond.ErrUnsuited)
	}
	want.require(t, must(work(t.Context()))(), "work that was cut short spoils no other")
	want.require(t, see())
}

func TestEverySetUpCanBeCancelled(t *testing.T) {
	a, _ := threadedProblem(t)
	x := centredNoise(a.Size())
	cancellable := func(t *testing.T, build setUp, a krylov.Operator, g *fdgrid.Grid) {
		requireCancellable(t, func(ctx context.Context) (func() outcome, error) {
			c, err := build(ctx, a, g)
			return func() outcome { return outcomeOf(t, c, x[:a.Size()]) }, err
		})
	}
	small := paperProblem(t, 24, 20)
	eachSetUp(t, func(t *testing.T, build setUp) {
		cancellable(t, build, a, a.Grid())
		cancellable(t, build, struct{ krylov.Operator }{small}, small.Grid())
	})
	t.Run("rows that disagree", func(t *testing.T) {
		cancellable(t, preconditionerSetUps["auto"], struct {
			krylov.Operator
			krylov.Sparse
		}{small, must(operators.NewElliptic(small.Grid(), slices.Repeat([]float64{1}, small.Size()), nil))}, nil)
	})
}

func TestMeasurementsCanBeCancelled(t *testing.T) {
	a, alpha := threadedProblem(t)
	small := paperProblem(t, 9, 8)
	numbers := func(x ...float64) func() outcome { return func() outcome { return outcome{numbers: x} } }
	for _, samples := range []int{0, 2} {
		requireCancellable(t, func(ctx context.Context) (func() outcome, error) {
			c, err := probe.ConditionBackward[float64](small, smallBasis(small.Grid()), &probe.ConditionSettings{Samples: samples, Context: ctx})
			return numbers(c.Kappa, c.Lambda), err
		})
	}
	requireCancellable(t, func(ctx context.Context) (func() outcome, error) { // its samples are threaded at any size
		d, err := probe.Deviations[float64](smallBasis(small.Grid()), 20, &probe.Settings{Context: ctx})
		return numbers(d...), err
	})
	requireCancellable(t, func(ctx context.Context) (func() outcome, error) {
		r, err := effective.Conductivity(ctx, a.Grid(), alpha, &effective.Settings{Tolerance: 1e-4})
		require.Equal(t, err != nil, r == nil)
		return func() outcome { return outcome{numbers: r.Tensor.RawSymmetric().Data} }, err
	})
}

func TestAFallbacksSetUpCanBeCancelled(t *testing.T) {
	a, alpha := threadedProblem(t)
	g, b := a.Grid(), centredNoise(a.Size())
	uniform := must(operators.NewElliptic(g, slices.Repeat([]float64{1}, len(alpha)), nil))
	a = must(operators.NewElliptic(g, must(operators.PaperMedium(g, 1000, 2)), nil))
	misled := func() *precond.Auto { return must(precond.NewAuto(uniform, g, nil)) }

	// The set-up lies in the first gap between iterations in which the context is asked often.
	var stall int
	var from, to int64
	whole := endingAfter(t, math.MaxInt64)
	_, err := krylov.Solve(whole, make([]float64, len(b)), a, b, misled(), &krylov.Settings{Callback: func(p krylov.Progress) error {
		if from, to = to, math.MaxInt64-whole.left.Load(); to-from > 10 {
			return krylov.ErrStopped
		}
		stall = p.Iteration
		return nil
	}})
	require.ErrorIs(t, err, krylov.ErrStopped)
	require.Positive(t, stall)

	// The same iterate comes from a solve that is not allowed to go on.
	solve := func(ctx context.Context, c *precond.Auto, limit int) ([]float64, krylov.Result, error) {
		x := make([]float64, len(b))
		result, err := krylov.Solve(ctx, x, a, b, c, &krylov.Settings{MaxIterations: limit})
		return x, result, err
	}
	latest, _, _ := solve(t.Context(), misled(), stall)
	c := misled()
	for cut := range cuts / 2 {
		x, result, err := solve(endingAfter(t, from+1+(to-from-10)*cut/(cuts/2-1)), c, 0)
		require.ErrorIs(t, err, context.Canceled)
		require.Equal(t, krylov.Stopped, result.Reason)
		require.Equal(t, stall, result.Iterations)
		require.Nil(t, result.Fallback)
		require.True(t, slices.Equal(latest, x))
		r := make([]float64, len(b))
		require.NoError(t, a.Apply(r, x))
		require.InEpsilon(t, floats.Distance(r, b, 2)/floats.Norm(b, 2), result.Residual, 1e-9)
	}

	ctx, cancel := context.WithCancel(t.Context())
	x, result, _ := solve(ctx, c, stall+3)
	cancel()
	want, fresh, _ := solve(t.Context(), misled(), stall+3)
	require.True(t, slices.Equal(want, x))
	require.Same(t, result.Fallback, must(c.Fallback()))
	outcomeOf(t, fresh.Fallback, b).require(t, outcomeOf(t, result.Fallback, b))
}
