package krylov_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

func TestCondAgainstSVD(t *testing.T) {
	const n = 9 * 11
	singular, jacobi := diffusion(9, 11, 100, 0)
	shifted, _ := diffusion(9, 11, 1e4, 0.01)
	indefinite, _ := diffusion(9, 11, 3, -1)
	skewed := mat.NewDense(n, n, noise(n*n, 1))
	skewed.Add(skewed, mat.NewDiagDense(n, filled(n, 15)))
	for name, test := range map[string]struct {
		a, c, accelerator krylov.Operator
		nullity           int
	}{
		"singular":         {a: singular, nullity: 1},
		"accelerated":      {a: singular, accelerator: jacobi, nullity: 1},
		"weak accelerator": {a: singular, accelerator: diagonal(unit(n, 0)...), nullity: 1},
		"ill-conditioned":  {a: shifted},
		"negative":         {a: scaled(-1e-30, shifted)},
		"indefinite":       {a: indefinite.Operator},
		"non-symmetric":    {a: dense{skewed}},
		"Jacobi":           {a: singular, c: jacobi, nullity: 1},
		"huge":             {a: singular, c: scaled(1e170, jacobi), nullity: 1},
		"non-symmetric C":  {a: singular, c: dense{skewed}, nullity: 1},
		"identity":         {a: diagonal(filled(n, 2)...)},
	} {
		t.Run(name, func(t *testing.T) {
			m := matrixOf(t, test.a)
			if test.c != nil {
				m.Mul(matrixOf(t, test.c), mat.DenseCopyOf(m))
			}
			var svd mat.SVD
			require.True(t, svd.Factorize(m, mat.SVDNone))
			values := svd.Values(nil)
			for limit, tolerance := range map[int]float64{0: 1e-6, -1: 0.01} {
				got, err := krylov.Cond(t.Context(), test.a, test.c, &krylov.CondSettings{DenseLimit: limit, Accelerator: test.accelerator})
				require.NoError(t, err)
				assert.True(t, got.Settled)
				assert.InEpsilon(t, values[0], got.Largest, tolerance)
				assert.InEpsilon(t, values[0]/values[n-1-test.nullity], got.Value, tolerance)
			}
		})
	}
}

func TestCondOfLaplacian(t *testing.T) {
	a, _ := diffusion(64, 64, 1, 0)
	got, err := krylov.Cond(t.Context(), a, nil, nil)
	require.NoError(t, err)
	assert.True(t, got.Settled)
	assert.InEpsilon(t, 2/math.Pow(math.Sin(math.Pi/64), 2), got.Value, 0.01)

	early, err := krylov.Cond(t.Context(), a, nil, &krylov.CondSettings{MaxIterations: 30})
	require.NoError(t, err)
	assert.False(t, early.Settled)
	assert.Less(t, early.Value, got.Value)
}

func TestCondFindsALoneOutlier(t *testing.T) {
	d := floats.Span(make([]float64, 20000), 1, 1.01)
	d[5] = 0.95
	got, err := krylov.Cond(t.Context(), diagonal(d...), nil, nil)
	require.NoError(t, err)
	assert.InEpsilon(t, 1.01/0.95, got.Value, 0.01)
}

func TestCondOfUndeclaredNullSpaceIsUnsettled(t *testing.T) {
	a, c := diffusion(8, 8, 10, 0)
	for _, limit := range []int{0, -1} {
		for _, c := range []krylov.Preconditioner{nil, c} {
			for _, a := range []krylov.Operator{a.Operator, scaled(0, a)} {
				got, err := krylov.Cond(t.Context(), a, c, &krylov.CondSettings{DenseLimit: limit})
				require.NoError(t, err)
				assert.False(t, got.Settled)
				assert.Greater(t, got.Value, 1e6)
			}
		}
	}
}

func TestCondErrors(t *testing.T) {
	shift := function{5, func(dst, x []float64) error { copy(dst[1:], x); dst[0] = x[4]; return nil }}
	_, err := krylov.Cond(t.Context(), shift, nil, &krylov.CondSettings{DenseLimit: -1})
	assert.ErrorIs(t, err, errors.ErrUnsupported)
	got, err := krylov.Cond(t.Context(), shift, nil, &krylov.CondSettings{DenseLimit: 1})
	require.NoError(t, err)
	assert.InDelta(t, 1, got.Value, 1e-12)

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, limit := range []int{0, -1} {
		s := &krylov.CondSettings{DenseLimit: limit}
		_, err = krylov.Cond(t.Context(), described{Operator: diagonal(1, math.NaN()), traits: positive}, nil, s)
		assert.ErrorIs(t, err, krylov.ErrNotFinite)
		_, err = krylov.Cond(cancelled, diagonal(1, 2), nil, s)
		assert.ErrorIs(t, err, context.Canceled)
	}
	_, err = krylov.Cond(t.Context(), nil, nil, nil)
	assert.ErrorIs(t, err, krylov.ErrInvalid)
	_, err = krylov.Cond(t.Context(), diagonal(0), nil, &krylov.CondSettings{NullSpace: krylov.Constants{}})
	assert.ErrorIs(t, err, krylov.ErrInvalid)
}

// Green's function leaves the whole contrast in CA, whose singular values then fill
// four decades. On this grid a descent alone ends at the wrong one, 15% off.
func TestCondAtHighContrast(t *testing.T) {
	g, err := fdgrid.New(24, 24)
	require.NoError(t, err)
	alpha, err := operators.PaperMedium(g, 1e4, 2)
	require.NoError(t, err)
	a, err := operators.NewElliptic(g, alpha, nil)
	require.NoError(t, err)
	c, err := precond.NewGreen(a, g, nil)
	require.NoError(t, err)

	want, err := krylov.Cond(t.Context(), a, c, &krylov.CondSettings{DenseLimit: a.Size()})
	require.NoError(t, err)
	got, err := krylov.Cond(t.Context(), a, c, nil)
	require.NoError(t, err)
	assert.True(t, got.Settled)
	assert.InEpsilon(t, want.Value, got.Value, 0.01)
	assert.Less(t, got.Products, 5000)
}
