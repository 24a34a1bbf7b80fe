package matprobe_test

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/matrixfree"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// spent solves to 1e-6, by auto or with no preconditioner. It returns every product with A, and the preconditioner that finished.
func spent(t *testing.T, in matrixfree.Instance, auto bool) (products int, last *precond.Auto, err error) {
	t.Helper()
	b, a, c := in.RHS(), in.Counted(&products), krylov.Preconditioner(nil)
	if auto {
		last, err = precond.NewAuto(a, in.Grid, in.Settings())
		require.NoError(t, err)
		c = last
	}
	x := make([]float64, len(b))
	result, err := krylov.Solve(t.Context(), x, a, b, c, &krylov.Settings{Tolerance: 1e-6})
	if result.Fallback != nil {
		last = result.Fallback.(*precond.Auto)
	}
	if err == nil && auto {
		assert.Equal(t, products, last.Products()+result.Products, "the products that are reported")
		assert.Len(t, result.History, result.Iterations+1)
		image := make([]float64, len(b))
		require.NoError(t, in.A.Apply(image, x))
		assert.Less(t, floats.Distance(image, b, 2), 1e-6*floats.Norm(b, 2))
	}
	return products, last, err
}

func kindNamed(t *testing.T, prefix string) matrixfree.Kind {
	all := slices.Concat(matrixfree.Kinds, matrixfree.Awkward)
	i := slices.IndexFunc(all, func(k matrixfree.Kind) bool { return strings.HasPrefix(k.Name, prefix) })
	require.GreaterOrEqual(t, i, 0, prefix)
	return all[i]
}

func TestAutoTakesFewProductsOfOperatorsWithNoMatrix(t *testing.T) {
	for _, c := range []struct {
		name, family string
		side, most   int
	}{
		{"fractional diffusion of order 1,", "one-term", 64, 14},
		{"fractional diffusion of order 1.5", "one-term", 96, 14},
		{"fractional diffusion with Dirichlet", "one-term", 64, 20},
		{"fractional diffusion, not", "one-term", 64, 16},
		{"variable biharmonic", "one-term", 64, 24},
		{"Cahn-Hilliard", "one-term", 64, 26},
		{"Dirichlet-to-Neumann", "one-term", 128, 22},
		{"spectral advection-diffusion, ν = 0.01", "green", 48, 30},
		{"motion blur", "green", 48, 6},
		{"deblurring", "bands", 64, 60},
		{"Toeplitz", "bands", 96, 60},
		{"tomography", "bands", 32, 60},
		{"kernel under clouds", "nystrom", 48, 200},
		{"kernel on scattered", "nystrom", 24, 150},
		{"damped Helmholtz", "green", 96, 30},
		{"elasticity, ν = 0.3", "green", 48, 35},
		{"elasticity, ν = 0.49", "green", 48, 45},
	} {
		t.Run(c.name, func(t *testing.T) {
			products, last, err := spent(t, kindNamed(t, c.name).Make(c.side, 7), true)
			require.NoError(t, err)
			assert.Equal(t, c.family, last.Name())
			assert.LessOrEqual(t, products, c.most)
			assert.NotContains(t, last.Reason(), "diffusion")
		})
	}
}

func TestAutoDoesNoHarm(t *testing.T) {
	for _, k := range append(slices.Clip(matrixfree.Awkward), kindNamed(t, "graph"), kindNamed(t, "MRI")) {
		t.Run(k.Name, func(t *testing.T) {
			plain, _, err := spent(t, k.Make(32, 5), false)
			require.NoError(t, err)
			products, last, err := spent(t, k.Make(32, 5), true)
			require.NoError(t, err)
			assert.LessOrEqual(t, float64(products), 1.3*float64(plain)+20, "%s", last.Reason())
			assert.NotContains(t, last.Reason(), "diffusion")
		})
	}
}

func TestWallsAreFoundOnAGridThatIsSaidToBePeriodic(t *testing.T) {
	in := kindNamed(t, "Toeplitz").Make(96, 2)
	declared, _, err := spent(t, in, true)
	require.NoError(t, err)
	in.Grid, err = fdgrid.New(96, 96)
	require.NoError(t, err)
	found, last, err := spent(t, in, true)
	require.NoError(t, err)
	assert.Contains(t, last.Reason(), "does not wrap around axis 1")
	assert.Equal(t, declared, found)
}

func TestARaceObeysTheSettings(t *testing.T) {
	in := kindNamed(t, "kernel under rough").Make(32, 1)
	c, err := precond.NewAuto(in.A, in.Grid, nil)
	require.NoError(t, err)
	b, x, before := in.RHS(), make([]float64, in.A.Size()), runtime.NumGoroutine()
	whole, err := krylov.Solve(t.Context(), x, in.A, b, c, nil)
	require.NoError(t, err)
	require.Equal(t, "none", whole.Fallback.(*precond.Auto).Name())
	solution, enough := slices.Clone(x), errors.New("enough")
	for limit := 1; limit < whole.Iterations; limit += 1 + limit/3 {
		result, err := krylov.Solve(t.Context(), x, in.A, b, c, &krylov.Settings{MaxIterations: limit})
		require.ErrorIs(t, err, krylov.ErrIterationLimit)
		assert.Equal(t, limit, result.Iterations)
		image := make([]float64, len(b))
		require.NoError(t, in.A.Apply(image, x))
		assert.InEpsilon(t, floats.Distance(image, b, 2)/floats.Norm(b, 2), result.Residual, 1e-6)

		calls := 0
		result, err = krylov.Solve(t.Context(), x, in.A, b, c, &krylov.Settings{Callback: func(p krylov.Progress) error {
			if calls++; p.Iteration != calls || calls == limit {
				return enough
			}
			return nil
		}})
		require.ErrorIs(t, err, enough)
		assert.Equal(t, limit, result.Iterations)
	}
	floats.ScaleTo(x, 1+1e-4, solution)
	again, err := krylov.Solve(t.Context(), x, in.A, b, c, &krylov.Settings{Guess: x})
	require.NoError(t, err)
	assert.Less(t, again.Iterations, whole.Iterations)
	assert.Less(t, floats.Distance(x, solution, 2), 1e-6*floats.Norm(solution, 2))
	assert.LessOrEqual(t, runtime.NumGoroutine(), before+runtime.NumCPU(), "the plain solves have ended")
}

func TestAFailureInThePlainSolveEndsTheRace(t *testing.T) {
	in, products, limit := kindNamed(t, "kernel under rough").Make(32, 1), 0, 0
	a, err := operators.FromFunc(in.A.Size(), func(dst, x []float64) {
		if products++; limit > 0 && products >= limit || in.A.Apply(dst, x) != nil {
			dst[3] = math.NaN()
		}
	}, nil)
	require.NoError(t, err)
	c, err := precond.NewAuto(a, in.Grid, nil)
	require.NoError(t, err)
	for limit = 5; limit < 40; limit += 3 {
		products = 0
		_, err = krylov.Solve(t.Context(), make([]float64, a.Size()), a, in.RHS(), c, nil)
		require.ErrorIs(t, err, krylov.ErrNotFinite)
		assert.LessOrEqual(t, products, limit+1)
	}
}

func TestASymmetryThatHasGoneIsNoticed(t *testing.T) {
	in, skew := kindNamed(t, "fractional diffusion of order 1,").Make(32, 1), 0.0
	a, err := operators.FromFunc(in.A.Size(), func(dst, x []float64) {
		require.NoError(t, in.A.Apply(dst, x))
		floats.AddScaled(dst[1:], skew, x[:len(x)-1])
		floats.AddScaled(dst[:len(x)-1], -skew, x[1:])
	}, nil)
	require.NoError(t, err)
	c, err := precond.NewOneTerm(a, in.Grid, nil)
	require.NoError(t, err)
	skew = 300
	result, err := krylov.Solve(t.Context(), make([]float64, a.Size()), a, in.RHS(), c, nil)
	require.NoError(t, err)
	assert.Equal(t, krylov.GMRES, result.Method)
}

func TestAMaskIsFoundThroughTheRoundingOfFloat32(t *testing.T) {
	in := kindNamed(t, "kernel under clouds").Make(32, 7)
	a, err := operators.FromFunc(in.A.Size(), func(dst, x []float64) {
		require.NoError(t, in.A.Apply(dst, x))
		for i, v := range dst {
			dst[i] = float64(float32(v))
		}
	}, nil)
	require.NoError(t, err)
	c, err := precond.NewAuto(a, in.Grid, nil)
	require.NoError(t, err)
	assert.Contains(t, c.Reason(), "a mask isolates")
}
