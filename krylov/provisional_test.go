package krylov_test

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

// scaling multiplies by a diagonal, and notes the norm of the first vector that it meets.
type scaling struct {
	by    []float64
	first float64
	next  *scaling
}

func (s *scaling) Apply(dst, x []float64) error {
	if s.first == 0 {
		s.first = floats.Norm(x, 2)
	}
	floats.MulTo(dst, s.by, x)
	return nil
}

func (s *scaling) Traits() krylov.Traits { return krylov.Traits{Symmetric: true, Positive: true} }
func (s *scaling) Patience() int         { return 3 }

func (s *scaling) Fallback() (krylov.Preconditioner, error) {
	if s.next == nil {
		return nil, nil
	}
	return s.next, nil
}

func TestStallMovesOnAndKeepsTheIterate(t *testing.T) {
	const n = 400
	d, ones, x := floats.Span(make([]float64, n), 1, n), slices.Repeat([]float64{1}, n), make([]float64, n)
	a, err := operators.FromFunc(n, func(dst, x []float64) { floats.MulTo(dst, d, x) }, nil)
	require.NoError(t, err)

	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		exact := &scaling{by: floats.DivTo(make([]float64, n), ones, d)}
		result, err := krylov.Solve(context.Background(), x, a, ones, &scaling{by: ones, next: exact}, s)
		require.NoError(t, err)
		require.Same(t, exact, result.Fallback)
		require.Less(t, result.Iterations, 12)
		if result.Method != krylov.GMRES && result.Method != krylov.FlexibleGMRES { // which normalise the residual
			require.LessOrEqual(t, exact.first/floats.Norm(ones, 2), (1+1e-12)*slices.Min(result.History[:result.Iterations]))
		}
		require.Less(t, exact.first, floats.Norm(ones, 2))

		result, err = krylov.Solve(context.Background(), x, a, ones, &scaling{by: ones}, s)
		require.NoError(t, err, "with nothing to move on to, it carries on")
		require.Nil(t, result.Fallback)
	})
}

func TestAWorseFallbackIsLeftAgain(t *testing.T) {
	const n = 2000
	d, ones, x := floats.Span(make([]float64, n), 1, n), slices.Repeat([]float64{1}, n), make([]float64, n)
	a, err := operators.FromFunc(n, func(dst, x []float64) { floats.MulTo(dst, d, x) }, nil)
	require.NoError(t, err)
	alone, err := krylov.Solve(t.Context(), x, a, ones, &scaling{by: ones}, nil)
	require.NoError(t, err)
	worse := &scaling{by: floats.LogSpan(make([]float64, n), 1, 1e8)}
	result, err := krylov.Solve(t.Context(), x, a, ones, &scaling{by: ones, next: worse}, nil)
	require.NoError(t, err)
	require.NotZero(t, worse.first, "it was tried")
	require.Nil(t, result.Fallback)
	require.Less(t, result.Iterations, 3*alone.Iterations/2)
}
