package krylov_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/krylov"
)

func TestAutoTakesAnIndefiniteOperatorToMINRES(t *testing.T) {
	a, _ := diffusion(12, 12, 3, -1.3)
	_, c := diffusion(12, 12, 3, 0)
	for inexact, want := range map[bool]krylov.Method{false: krylov.MINRES, true: krylov.FlexibleGMRES} {
		c.traits.Inexact = inexact
		_, result, err := solve(t, a.Operator, noise(144, 1), c, nil)
		require.NoError(t, err)
		assert.Equal(t, want, result.Method)
	}
	_, result, err := solve(t, diagonal(1, -1), filled(2, 1), nil, nil)
	require.NoError(t, err, "the first step of MINRES has length 0")
	assert.Equal(t, krylov.MINRES, result.Method)
}

func TestEstimatesAreTheTwoNorm(t *testing.T) {
	a, _ := diffusion(6, 6, 3, -1.3)
	b, c := noise(36, 1), diagonal(floats.LogSpan(make([]float64, 36), 1, 100)...)
	each(t, []krylov.Method{krylov.MINRES, krylov.BiCGSTAB}, func(t *testing.T, s *krylov.Settings) {
		var estimate float64
		s.Callback = func(p krylov.Progress) error {
			if estimate = p.Residual; p.Iteration == s.MaxIterations {
				return assert.AnError
			}
			return nil
		}
		for s.MaxIterations = 1; s.MaxIterations < 12; s.MaxIterations++ {
			x, _, err := solve(t, a, b, c, s)
			require.ErrorIs(t, err, krylov.ErrStopped)
			assert.InEpsilon(t, residual(t, a, x, b), estimate, 1e-9)
		}
	})
}

func TestMINRESOnANearlySingularOperator(t *testing.T) {
	d := floats.Span(make([]float64, 60), -1, 2)
	d[7] = 1e-10
	_, _, err := solve(t, diagonal(d...), noise(60, 1), nil, &krylov.Settings{Method: krylov.MINRES})
	assert.NoError(t, err)
}

// The textbook BiCGSTAB divides by zero on each of these.
func TestBiCGSTABSurvivesItsBreakdowns(t *testing.T) {
	rotation := dense{mat.NewDense(2, 2, []float64{0, 1, -1, 0})}
	shift := function{25, func(dst, x []float64) error { copy(dst[1:], x); dst[0] = x[24]; return nil }}
	for _, a := range []krylov.Operator{rotation, shift} {
		_, _, err := solve(t, a, unit(a.Size(), 0), nil, &krylov.Settings{Method: krylov.BiCGSTAB})
		assert.NoError(t, err)
	}
}
