package effective_test

import (
	"context"
	"errors"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/effective"
	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
)

// must unwraps a result that the test has no doubt about.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func grid(shape ...int) *fdgrid.Grid { return must(fdgrid.New(shape...)) }

func conductivity(t *testing.T, g *fdgrid.Grid, alpha []float64) *effective.Result {
	t.Helper()
	r, err := effective.Conductivity(t.Context(), g, alpha, nil)
	require.NoError(t, err)
	return r
}

// inclusion is a square of area ¼ and conductivity k.
func inclusion(n int, k float64) (*fdgrid.Grid, []float64) {
	alpha := slices.Repeat([]float64{1}, n*n)
	for i := range alpha {
		if i/n < n/2 && i%n < n/2 {
			alpha[i] = k
		}
	}
	return grid(n, n), alpha
}

// denseTensor minimises ‖√α(∇u + e)‖ by a singular value decomposition.
func denseTensor(g *fdgrid.Grid, alpha []float64) *mat.Dense {
	n, dims, stride := g.Size(), g.Dims(), g.Size()
	gradient, imposed := mat.NewDense(dims*n, n, nil), mat.NewDense(dims*n, dims, nil)
	for axis, cells := range g.Shape() {
		stride /= cells
		for i := range n {
			at, row := i/stride%cells, axis*n+i
			j := i + ((at+1)%cells-at)*stride
			root := math.Sqrt(2 / (1/alpha[i] + 1/alpha[j]) / float64(n))
			imposed.Set(row, axis, root)
			if i != j {
				gradient.Set(row, i, -root/g.Spacing()[axis])
				gradient.Set(row, j, root/g.Spacing()[axis])
			}
		}
	}
	var svd mat.SVD
	var u, fitted, tensor mat.Dense
	if svd.Factorize(gradient, mat.SVDThin); svd.Rank(1e-12) > 0 {
		svd.SolveTo(&u, imposed, svd.Rank(1e-12))
		fitted.Mul(gradient, &u)
		imposed.Sub(imposed, &fitted)
	}
	tensor.Mul(imposed.T(), imposed)
	return &tensor
}

func TestEqualsDenseLeastSquares(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 5))
	for draw := range 150 {
		shape, spacing := make([]int, 1+rng.IntN(3)), make([]float64, 3)
		for a := range shape {
			shape[a], spacing[a] = 1+rng.IntN(14/len(shape)), 0.2+rng.Float64()
		}
		g := must(grid(shape...).WithSpacing(spacing[:len(shape)]...))
		zeros, decades := max(0, 1.2*rng.Float64()-0.5), 8*rng.Float64()
		alpha := g.Sample(func([]float64) float64 {
			if rng.Float64() < zeros {
				return 0
			}
			return math.Pow(10, decades*rng.Float64())
		})
		r, want := conductivity(t, g, alpha), denseTensor(g, alpha)
		blocked := 0
		for i := range shape {
			if want.At(i, i) < 1e-9 {
				blocked++
				require.Zero(t, r.Tensor.At(i, i), draw)
			}
			for j := range shape {
				require.InDelta(t, want.At(i, j), r.Tensor.At(i, j), 1e-9+1e-7*math.Sqrt(want.At(i, i)*want.At(j, j)), draw)
			}
		}
		require.Len(t, r.Notes, blocked, draw)
	}
}

func TestLaminatesGiveTheMeansInAnyUnits(t *testing.T) {
	layers := []float64{3, 1e-4, 70, 70, 0.5, 1e4, 2}
	for _, unit := range []float64{1e-30, 1, 1e30} {
		g := must(grid(5, 7, 4).WithSpacing(1e-6, 3e-6, 2e-6))
		alpha := g.Sample(func(x []float64) float64 { return unit * layers[int(math.Round(x[1]/3e-6))] })
		r := conductivity(t, g, alpha)
		assert.InEpsilon(t, unit*stat.Mean(layers, nil), r.Voigt, 1e-14)
		assert.InEpsilon(t, unit*stat.HarmonicMean(layers, nil), r.Reuss, 1e-14)
		assert.InEpsilon(t, r.Voigt, r.Tensor.At(0, 0), 1e-14)
		assert.InEpsilon(t, r.Reuss, r.Tensor.At(1, 1), 1e-10)
		assert.InEpsilon(t, r.Voigt, r.Tensor.At(2, 2), 1e-14)
		assert.Zero(t, r.Solves[0].Iterations+r.Solves[2].Iterations)
	}
}

func TestUniformMediumIsExact(t *testing.T) {
	for _, k := range []float64{0, 1, 0.1, 3e-16} {
		r := conductivity(t, grid(9, 101), slices.Repeat([]float64{k}, 909))
		assert.Equal(t, mat.NewSymDense(2, []float64{k, 0, 0, k}), r.Tensor)
		assert.Equal(t, [2]float64{k, k}, [2]float64{r.Reuss, r.Voigt})
		assert.Nil(t, r.Preconditioner)
	}
}

func TestDeadEndChannelDoesNotConduct(t *testing.T) {
	// The channel touches both ends of axis 1, but at places that do not meet.
	r := conductivity(t, grid(4, 4), []float64{1, 1, 0, 0, 0, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0})
	assert.Equal(t, mat.NewSymDense(2, nil), r.Tensor)
	require.Len(t, r.Notes, 2)
	assert.Contains(t, r.Notes[1], "axis 1")
}

func TestApproachesObnosov(t *testing.T) {
	for _, k := range []float64{0, 0.01, 10, 1e8, 1e12} {
		var errs [2]float64
		for level := range errs {
			g, alpha := inclusion(32<<level, k)
			errs[level] = math.Abs(conductivity(t, g, alpha).Tensor.At(0, 0)/math.Sqrt((1+3*k)/(3+k)) - 1)
		}
		t.Logf("k = %v: errors %.3g", k, errs)
		assert.Less(t, errs[1], errs[0]/2, k)
		assert.Less(t, errs[1], 5e-3, k)
	}
}

func TestRealFields(t *testing.T) {
	dir := os.Getenv("MATPROBE_DATA")
	if dir == "" {
		t.Skip("MATPROBE_DATA is not set")
	}
	path := func(name string) string { return filepath.Join(dir, "fields", name) }
	discs := fieldio.Field{Shape: []int{100, 100}}
	for _, v := range must(os.ReadFile(path("discs_100x100_u8.raw"))) {
		discs.Values = append(discs.Values, map[byte]float64{0: 1, 255: 10}[v])
	}
	file := must(os.Open(path("berea_slice.png")))
	slice, berea := must(png.Decode(file)), fieldio.Field{Shape: []int{400, 400}}
	require.NoError(t, file.Close())
	for i := range 400 * 400 {
		grey, _ := color.GrayModel.Convert(slice.At(i%400, i/400)).(color.Gray)
		berea.Values = append(berea.Values, map[byte]float64{0: 1, 255: 0.01}[grey.Y])
	}
	read := func(name string) fieldio.Field { return must(fieldio.Read(path(name), fieldio.ReadSettings{})) }
	for _, c := range []struct {
		field         fieldio.Field
		k00, k11, k01 float64 // by a sparse direct solve
	}{
		{discs, 1.1724298, 1.1724298, 0},
		{berea, 0.37760041, 0.39943576, -0.01336844},
		{read("spe10_model1.npy"), 5.7715433, 71.091225, 0.4686844},
		{read("spe10_layer.npy"), 120.91559, 31.705369, -0.4690495},
	} {
		r := conductivity(t, grid(c.field.Shape...), c.field.Values)
		t.Logf("%v: %.9g in %d and %d iterations", c.field.Shape, r.Tensor.RawSymmetric().Data, r.Solves[0].Iterations, r.Solves[1].Iterations)
		assert.InEpsilon(t, c.k00, r.Tensor.At(0, 0), 1e-7)
		assert.InEpsilon(t, c.k11, r.Tensor.At(1, 1), 1e-7)
		assert.InDelta(t, c.k01, r.Tensor.At(0, 1), 1e-7)
	}
}

func TestSettingsReachTheSolves(t *testing.T) {
	g, alpha := inclusion(16, 1e9)
	var builds int
	var steps [2]int
	r, err := effective.Conductivity(t.Context(), g, alpha, &effective.Settings{
		Preconditioner: func(a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
			builds++
			return precond.NewGreen(a, g, nil)
		},
		Callback: func(axis int, p krylov.Progress) error {
			steps[axis]++
			assert.Equal(t, steps[axis], p.Iteration)
			return nil
		},
	})
	require.NoError(t, err)
	assert.Equal(t, 1, builds)
	assert.Equal(t, steps, [2]int{r.Solves[0].Iterations, r.Solves[1].Iterations})
	assert.Len(t, r.Solves[0].History, steps[0]+1)
	assert.InEpsilon(t, denseTensor(g, alpha).At(0, 0), r.Tensor.At(0, 0), 1e-7)

	early, err := effective.Conductivity(t.Context(), g, alpha, &effective.Settings{MaxIterations: 1})
	require.ErrorIs(t, err, krylov.ErrIterationLimit)
	assert.Greater(t, early.Tensor.At(0, 0), r.Tensor.At(0, 0))
	assert.Len(t, early.Notes, 2)
}

func TestFailuresAreNamed(t *testing.T) {
	g, alpha := inclusion(8, 5)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	own := errors.New("the user's own")
	fails := func(want error, r *effective.Result, err error) {
		t.Helper()
		assert.ErrorIs(t, err, want)
		assert.Nil(t, r)
	}
	with := func(want error, g *fdgrid.Grid, alpha []float64, s effective.Settings) {
		t.Helper()
		r, err := effective.Conductivity(t.Context(), g, alpha, &s)
		fails(want, r, err)
	}
	with(krylov.ErrInvalid, nil, alpha, effective.Settings{})
	with(krylov.ErrShape, g, alpha[1:], effective.Settings{})
	with(krylov.ErrNotFinite, grid(1), []float64{math.NaN()}, effective.Settings{})
	with(krylov.ErrInvalid, must(g.WithBoundaries(fdgrid.Neumann)), alpha, effective.Settings{})
	with(krylov.ErrInvalid, grid(1), []float64{1}, effective.Settings{Tolerance: -1})
	with(own, g, alpha, effective.Settings{Callback: func(int, krylov.Progress) error { return own }})
	with(own, g, alpha, effective.Settings{Preconditioner: func(krylov.Operator, *fdgrid.Grid) (krylov.Preconditioner, error) { return nil, own }})
	r, err := effective.Conductivity(cancelled, g, alpha, nil)
	fails(context.Canceled, r, err)
}
