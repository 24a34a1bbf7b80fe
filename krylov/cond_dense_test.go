package krylov_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/krylov"
)

func TestDenseCondAgainstSVDAtAnyScale(t *testing.T) {
	for _, n := range []int{1, 2, 3, 33, 200} {
		for _, scale := range []float64{1e-300, -1, 1, 1e300} {
			t.Run(fmt.Sprint(n, " ", scale), func(t *testing.T) {
				m := mat.NewDense(n, n, noise(n*n, 1))
				m.Scale(scale, m)
				var svd mat.SVD
				require.True(t, svd.Factorize(m, mat.SVDNone))
				want := svd.Values(nil)

				got, err := krylov.Cond(t.Context(), dense{m}, nil, nil)
				require.NoError(t, err)
				assert.True(t, got.Settled)
				assert.InEpsilon(t, want[0], got.Largest, 1e-14)
				assert.InDelta(t, want[n-1]/want[0], got.Smallest/want[0], 1e-15)
			})
		}
	}
}

// HD has the singular values D if H is a reflection. Forming MᵀM would lose those below 10⁻⁸.
func TestDenseCondResolvesTinyValues(t *testing.T) {
	const n = 40
	m := mat.NewDense(n, n, nil)
	m.Apply(func(i, j int, _ float64) float64 {
		return (unit(n, i)[j] - 2.0/n) * math.Pow(1e-13, float64(j)/(n-1))
	}, m)
	got, err := krylov.Cond(t.Context(), dense{m}, nil, nil)
	require.NoError(t, err)
	assert.True(t, got.Settled)
	assert.InEpsilon(t, 1e13, got.Value, 1e-3)
}

func TestDenseCondAtTheEndsOfTheRange(t *testing.T) {
	for _, largest := range []float64{4 * math.SmallestNonzeroFloat64, 0x1p1023} {
		got, err := krylov.Cond(t.Context(), diagonal(largest/2, -largest, largest/4), nil, nil)
		require.NoError(t, err)
		assert.Equal(t, largest, got.Largest)
		assert.Equal(t, 4.0, got.Value)
	}
	for _, n := range []int{1, 2, 5} {
		got, err := krylov.Cond(t.Context(), diagonal(filled(n, 0)...), nil, nil)
		require.NoError(t, err)
		assert.Equal(t, krylov.CondEstimate{Value: math.Inf(1), Products: n}, got)
	}
}

func TestDenseCondIsCancelledAfterTheLastProduct(t *testing.T) {
	for _, n := range []int{1, 20} {
		ctx, cancel := context.WithCancel(t.Context())
		a := function{n, func(dst, x []float64) error {
			copy(dst, x)
			if x[n-1] == 1 {
				cancel()
			}
			return nil
		}}
		_, err := krylov.Cond(ctx, a, nil, nil)
		assert.ErrorIs(t, err, context.Canceled)
	}
}

// expiring is a context whose Err fails after a number of calls.
type expiring struct {
	context.Context
	left int
}

func (c *expiring) Err() error {
	if c.left--; c.left < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestDenseCondIsCancelledAtEveryStep(t *testing.T) {
	const n = 20
	a := dense{mat.NewDense(n, n, noise(n*n, 1))}
	for calls := range 2 * n { // n products, and then n columns
		ctx := &expiring{t.Context(), calls}
		_, err := krylov.Cond(ctx, a, nil, nil)
		require.ErrorIs(t, err, context.DeadlineExceeded, "after %d calls", calls)
		assert.Equal(t, -1, ctx.left, "the first failure ends the work")
	}
}
