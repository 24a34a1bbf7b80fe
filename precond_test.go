package matprobe_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// settings are J = 9, K = 3 and q = 4.
var settings = &precond.ProbeSettings{Modes: 9, Terms: 3, Probes: 4}

// paperProblem is the operator of the paper's §4.3, with contrast 10 and roughness 2.
func paperProblem(t *testing.T, shape ...int) *operators.Elliptic {
	t.Helper()
	g, err := fdgrid.New(shape...)
	require.NoError(t, err)
	alpha, err := operators.PaperMedium(g, 10, 2)
	require.NoError(t, err)
	a, err := operators.NewElliptic(g, alpha, nil)
	require.NoError(t, err)
	return a
}

func probed(t *testing.T, a krylov.Operator, g *fdgrid.Grid, s *precond.ProbeSettings) *precond.Probe {
	t.Helper()
	c, err := precond.NewProbe(a, g, s)
	require.NoError(t, err)
	return c
}

// solveNoise solves for a random b with mean zero, and checks the residual with
// the assembled matrix and the sparse package's own product.
func solveNoise(t *testing.T, a *operators.Elliptic, c krylov.Preconditioner) (x []float64, iterations int) {
	t.Helper()
	rng := rand.New(rand.NewPCG(9, 9))
	x, b, ax := make([]float64, a.Size()), make([]float64, a.Size()), make([]float64, a.Size())
	for i := range b {
		b[i] = rng.NormFloat64()
	}
	floats.AddConst(-stat.Mean(b, nil), b)

	result, err := krylov.Solve(t.Context(), x, a, b, c, nil)
	require.NoError(t, err)
	a.CSR().MulVecTo(ax, false, x)
	residual := floats.Distance(ax, b, 2) / floats.Norm(b, 2)
	assert.LessOrEqual(t, residual, 1e-8)
	assert.InDelta(t, residual, result.Residual, 1e-11)
	assert.InDelta(t, 0, stat.Mean(x, nil)/stat.StdDev(x, nil), 1e-12)
	t.Logf("%v: %d iterations of %v", a.Grid(), result.Iterations, result.Method)
	return x, result.Iterations
}

func TestProbingCutsTheIterations(t *testing.T) {
	a := paperProblem(t, 101, 101)
	plainX, plain := solveNoise(t, a, nil)
	x, iterations := solveNoise(t, a, probed(t, a, a.Grid(), settings))
	assert.Less(t, 30*iterations, plain)
	assert.Less(t, floats.Distance(x, plainX, 2), 1e-6*floats.Norm(x, 2))
}

func TestIterationsDoNotGrowWithTheGrid(t *testing.T) {
	for _, n := range []int{101, 256, 1024} {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			if n > 256 && testing.Short() {
				t.Skip("a million cells")
			}
			a := paperProblem(t, n, n)
			_, iterations := solveNoise(t, a, probed(t, a, a.Grid(), settings))
			assert.LessOrEqual(t, iterations, 19)
		})
	}
}

func TestProbingCutsTheConditionNumber(t *testing.T) {
	a := paperProblem(t, 45, 45)
	cond := func(c krylov.Preconditioner) float64 {
		estimate, err := krylov.Cond(t.Context(), a, c, nil)
		require.NoError(t, err)
		require.True(t, estimate.Settled)
		return estimate.Value
	}
	plain := cond(nil)
	// The medium has 2γ+1 = 5 modes on each axis, which J = 3 does not resolve.
	coarse := cond(probed(t, a, a.Grid(), &precond.ProbeSettings{Modes: 3, Terms: 3, Probes: 4}))
	fine := cond(probed(t, a, a.Grid(), settings))
	t.Logf("cond(A) = %.4g; cond(CA) = %.4g with J = 3 and %.4g with J = 9", plain, coarse, fine)
	assert.Less(t, coarse, plain/10)
	assert.Less(t, fine, plain/100)
	assert.Less(t, fine, coarse)
}

func TestProbingNeedsOnlyProducts(t *testing.T) {
	a := paperProblem(t, 64, 75)
	csr, products := a.CSR(), 0
	function, err := operators.FromFunc(a.Size(), func(dst, x []float64) {
		products++
		csr.MulVecTo(dst, false, x)
	}, nil)
	require.NoError(t, err)

	c := probed(t, function, a.Grid(), settings)
	assert.Equal(t, products, c.Products())
	assert.Less(t, products, 10)
	_, blind := solveNoise(t, a, c)
	_, informed := solveNoise(t, a, probed(t, a, a.Grid(), settings))
	assert.InDelta(t, informed, blind, 1)
}

func TestDefaultsInOneAndThreeDimensions(t *testing.T) {
	for _, shape := range [][]int{{401}, {24, 25, 23}} {
		a := paperProblem(t, shape...)
		_, plain := solveNoise(t, a, nil)
		_, iterations := solveNoise(t, a, probed(t, a, a.Grid(), nil))
		assert.Less(t, 5*iterations, plain)
	}
}

func TestThreadsDoNotChangeTheSolution(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	solveWith := func(threads int) []float64 {
		runtime.GOMAXPROCS(threads)
		a := paperProblem(t, 200, 211)
		x, _ := solveNoise(t, a, probed(t, a, a.Grid(), settings))
		return x
	}
	assert.True(t, floats.Equal(solveWith(1), solveWith(3)))
}

func TestMarmousi(t *testing.T) {
	data := os.Getenv("MATPROBE_DATA")
	if data == "" {
		t.Skip("MATPROBE_DATA is not set")
	}
	alpha, err := fieldio.Read(filepath.Join(data, "fields", "marmousi.npy"), fieldio.ReadSettings{})
	require.NoError(t, err)
	g, err := fdgrid.New(alpha.Shape...)
	require.NoError(t, err)
	a, err := operators.NewElliptic(g, alpha.Values, nil)
	require.NoError(t, err)
	_, iterations := solveNoise(t, a, probed(t, a, g, settings))
	assert.LessOrEqual(t, iterations, 20)
}
