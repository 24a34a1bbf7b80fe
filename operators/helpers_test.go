package operators_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
)

// must unwraps a result that the test has no doubt about.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func grid(shape ...int) *fdgrid.Grid { return must(fdgrid.New(shape...)) }

func constant(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

// positive returns values that span about six decades.
func positive(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = math.Exp(14*rng.Float64() - 7)
	}
	return x
}

func noise(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

// product returns Ax, computed into a vector full of NaN.
func product(t *testing.T, a krylov.Operator, x []float64) []float64 {
	t.Helper()
	dst := constant(len(x), math.NaN())
	require.NoError(t, a.Apply(dst, x))
	return dst
}

func denseProduct(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

func requireClose(t *testing.T, want, got []float64) {
	t.Helper()
	require.LessOrEqual(t, floats.Distance(want, got, 2), 1e-13*floats.Norm(want, 2))
}
