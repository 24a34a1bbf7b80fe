package krylov_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/krylov"
)

// Powers of two scale exactly, so not a bit of x may change.
func TestScaleOfThePreconditionerIsImmaterial(t *testing.T) {
	a, c := diffusion(9, 11, 10, 1)
	b := noise(99, 1)
	each(t, cgMethods, func(t *testing.T, s *krylov.Settings) {
		want, _, err := solve(t, a, b, c, s)
		require.NoError(t, err)
		for _, exponent := range []int{-565, 565} {
			x, _, err := solve(t, a, b, scaled(math.Ldexp(1, exponent), c), s)
			require.NoError(t, err)
			assert.Equal(t, want, x)
		}
	})
}

func TestSingularPreconditionerIsNotCalledIndefinite(t *testing.T) {
	each(t, cgMethods, func(t *testing.T, s *krylov.Settings) {
		x, _, err := solve(t, diagonal(1, 1), []float64{1, 1}, diagonal(1, 0), s)
		require.ErrorIs(t, err, krylov.ErrBreakdown)
		assert.ErrorContains(t, err, "singular")
		assert.Equal(t, []float64{1, 0}, x)
	})
}

func TestCGGivesUpSoonWithoutSymmetry(t *testing.T) {
	const n = 1024
	a, _ := diffusion(32, 32, 100, 0.01)
	skewed := function{n, func(dst, x []float64) error {
		for i := range dst {
			dst[i] = x[i] + 0.2*(x[(i+1)%n]-x[(i+n-1)%n])
		}
		return nil
	}}
	for name, pair := range map[string][2]krylov.Operator{"C": {a, skewed}, "A": {skewed, a}} {
		_, result, err := solve(t, pair[0], noise(n, 1), pair[1], &krylov.Settings{Method: krylov.CG})
		require.ErrorIs(t, err, krylov.ErrStagnation)
		assert.ErrorContains(t, err, "and "+name+" is not symmetric")
		assert.Less(t, result.Iterations, n)
	}
}
