package effective_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/effective"
	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
)

func plates(t *testing.T, g *fdgrid.Grid, alpha []float64, axis int) *effective.PlatesResult {
	t.Helper()
	r, err := effective.Plates(t.Context(), g, alpha, axis, &effective.PlatesSettings{Potential: true})
	require.NoError(t, err)
	return r
}

// twoPhases has the value 1 in a share of its cells, and the value poor in the others.
func twoPhases(g *fdgrid.Grid, share, poor float64) []float64 {
	random, alpha := rand.New(rand.NewPCG(1, uint64(g.Size()))), slices.Repeat([]float64{poor}, g.Size())
	for i := range alpha {
		if random.Float64() < share {
			alpha[i] = 1
		}
	}
	return alpha
}

// network returns the conductances between the cells and the two plates, which come last,
// in units that make the conductance from plate to plate the conductivity.
func network(g *fdgrid.Grid, alpha []float64, axis int) *mat.Dense {
	n, stride, length := g.Size(), g.Size(), g.Spacing()[axis]*float64(g.Shape()[axis])
	w := mat.NewDense(n+2, n+2, nil)
	for a, cells := range g.Shape() {
		stride /= cells
		join := func(i, j int, alpha float64) {
			v := alpha * math.Pow(length/g.Spacing()[a], 2) / float64(n)
			w.Set(i, j, v)
			w.Set(j, i, v)
		}
		for i, v := range alpha {
			k := i / stride % cells
			if k < cells-1 {
				join(i, i+stride, 2/(1/v+1/alpha[i+stride]))
			} else if a == axis {
				join(i, n+1, 2*v)
			}
			if k == 0 && a == axis {
				join(i, n, 2*v)
			}
		}
	}
	return w
}

// eliminate removes the cells by star-mesh transforms, which never subtract, and so are right at any contrast.
func eliminate(w *mat.Dense) float64 {
	n, _ := w.Dims()
	for k := range n - 2 {
		sum := mat.Sum(w.Slice(k, k+1, k+1, n))
		for i := k + 1; i < n; i++ {
			for j := i + 1; j < n && w.At(k, i) > 0; j++ {
				w.Set(i, j, w.At(i, j)+w.At(k, i)*w.At(k, j)/sum)
			}
		}
	}
	return w.At(n-2, n-1)
}

func TestPlatesMatchADenseSolve(t *testing.T) {
	for _, shape := range [][]int{{1}, {9}, {7, 5}, {1, 6}, {4, 5, 3}, {4, 1, 5}, {2, 2, 1}} {
		g := must(grid(shape...).WithSpacing([]float64{0.3, 1, 2.5}[:len(shape)]...))
		n, alpha := g.Size(), twoPhases(g, 0.5, 0.02)
		for axis := range shape {
			w, a := network(g, alpha, axis), mat.NewDense(n, n, nil)
			a.Scale(-1, w.Slice(0, n, 0, n))
			for i := range n {
				a.Set(i, i, mat.Sum(w.RowView(i)))
			}
			var u mat.VecDense
			require.NoError(t, u.SolveVec(a, w.Slice(0, n, n, n+1).(*mat.Dense).ColView(0)))
			flux := mat.Dot(&u, w.Slice(0, n, n+1, n+2).(*mat.Dense).ColView(0))
			r := plates(t, g, alpha, axis)
			assert.InEpsilon(t, flux, r.Conductivity, 1e-10, "%v, axis %d", shape, axis)
			assert.InEpsilon(t, mat.Sum(mat.NewVecDense(n, alpha))/float64(n)/flux, r.Tortuosity, 1e-10)
			assert.InDeltaSlice(t, u.RawVector().Data, r.Potential, 1e-6)
		}
	}
}

func TestPlatesAtHighContrast(t *testing.T) {
	builders := map[string]func(krylov.Operator, *fdgrid.Grid) (krylov.Preconditioner, error){
		"auto":   nil,
		"jacobi": func(a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) { return precond.NewJacobi(a, g) },
	}
	for _, g := range []*fdgrid.Grid{grid(200), grid(20, 18), grid(7, 8, 6)} {
		for _, share := range []float64{0.15, 0.45, 0.7} {
			for _, poor := range []float64{0, 1e-6, 1e-9, 1e-12} {
				alpha := twoPhases(g, share, poor)
				want := eliminate(network(g, alpha, 0))
				for name, build := range builders {
					label := fmt.Sprint(g, share, poor, " ", name)
					r, err := effective.Plates(t.Context(), g, alpha, 0, &effective.PlatesSettings{Settings: effective.Settings{Preconditioner: build}})
					if build != nil && poor < 1e-6 && errors.Is(err, krylov.ErrNotConverged) {
						assert.GreaterOrEqual(t, r.Conductivity, want*(1-1e-12), label)
					} else if assert.NoError(t, err, label) {
						assert.InDelta(t, want, r.Conductivity, 1e-8*want, label)
						assert.LessOrEqual(t, r.Solve.Residual, 1e-8, label)
						assert.Len(t, r.Solve.History, r.Solve.Iterations+min(1, r.Solve.Iterations), label)
					}
				}
			}
		}
	}
}

func TestPlatesOnLayers(t *testing.T) {
	// The larger grid has many blocks, and does not store its weights.
	for _, g := range []*fdgrid.Grid{must(grid(12, 5, 7).WithSpacing(0.1, 3, 0.7)), grid(84, 80, 79)} {
		for _, poor := range []float64{0, 0.3, 1e-7} {
			alpha := slices.Repeat([]float64{1}, g.Size())
			copy(alpha[g.Size()/2:], slices.Repeat([]float64{poor}, g.Size()/4))
			series := 1 / (0.75 + 0.25/poor)
			assert.InDelta(t, series, plates(t, g, alpha, 0).Conductivity, 1e-8*series)
			parallel := plates(t, g, alpha, 2)
			assert.InEpsilon(t, 0.75+0.25*poor, parallel.Conductivity, 1e-12)
			assert.InEpsilon(t, 1, parallel.Tortuosity, 1e-12)
		}
	}
}

func TestPlatesInOpenSpace(t *testing.T) {
	g := must(grid(5, 7, 3).WithSpacing(0.1, 0.3, 0.7))
	for _, alpha := range []float64{1, 0.37, 1e-200} {
		for axis := range 3 {
			r := plates(t, g, slices.Repeat([]float64{alpha}, g.Size()), axis)
			assert.Equal(t, []float64{alpha, 1}, []float64{r.Conductivity, r.Tortuosity})
			assert.InDelta(t, 1-0.5/float64(g.Shape()[axis]), r.Potential[0], 1e-15)
			assert.Empty(t, r.Notes)
		}
	}
}

func TestPlatesLeaveOutWhatCarriesNoFlux(t *testing.T) {
	g, alpha := grid(4, 5), []float64{
		1, 1, 1, 1, 1,
		0, 0, 0, 0, 0,
		2, 0, 3, 0, 4,
		2, 0, 0, 0, 0,
	}
	r := plates(t, g, alpha, 1)
	assert.InEpsilon(t, 0.25, r.Conductivity, 1e-12)
	assert.InEpsilon(t, 16.0/20/0.25, r.Tortuosity, 1e-12)
	assert.InDeltaSlice(t, []float64{0.9, 0.7, 0.5, 0.3, 0.1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0}, r.Potential, 1e-12)

	r = plates(t, g, alpha, 0)
	assert.Equal(t, append(slices.Repeat([]float64{1}, 5), make([]float64, 15)...), r.Potential)
	for _, r := range []*effective.PlatesResult{r, plates(t, g, make([]float64, 20), 0)} {
		assert.Equal(t, []float64{0, math.Inf(1)}, []float64{r.Conductivity, r.Tortuosity})
		assert.Equal(t, krylov.Converged, r.Solve.Reason)
		require.Len(t, r.Notes, 1)
		assert.Contains(t, r.Notes[0], "no conducting path")
	}
}

func TestPlatesFailures(t *testing.T) {
	g := grid(20, 18)
	alpha, zeros, stop := twoPhases(g, 0.5, 0.01), make([]float64, g.Size()), errors.New("stop")
	refused := func(ctx context.Context, g *fdgrid.Grid, alpha []float64, axis int, s effective.Settings) error {
		r, err := effective.Plates(ctx, g, alpha, axis, &effective.PlatesSettings{Settings: s})
		assert.Nil(t, r)
		return err
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var plain effective.Settings
	assert.Error(t, refused(ctx, nil, alpha, 0, plain))
	assert.Error(t, refused(nil, g, alpha, 0, plain))
	assert.ErrorIs(t, refused(ctx, g, alpha, 2, plain), krylov.ErrInvalid)
	assert.ErrorIs(t, refused(ctx, g, alpha, -1, plain), krylov.ErrInvalid)
	assert.ErrorIs(t, refused(ctx, g, alpha[1:], 0, plain), krylov.ErrShape)
	assert.ErrorIs(t, refused(ctx, grid(3), []float64{1, 0, -1}, 0, plain), krylov.ErrInvalid)
	assert.ErrorIs(t, refused(ctx, grid(3), []float64{1, 0, math.NaN()}, 0, plain), krylov.ErrNotFinite)
	assert.ErrorIs(t, refused(ctx, g, zeros, 0, effective.Settings{Tolerance: 2}), krylov.ErrInvalid)
	assert.ErrorIs(t, refused(ctx, g, alpha, 0, effective.Settings{Callback: func(int, krylov.Progress) error { return stop }}), stop)
	assert.ErrorIs(t, refused(ctx, g, alpha, 0, effective.Settings{
		Preconditioner: func(krylov.Operator, *fdgrid.Grid) (krylov.Preconditioner, error) { return nil, stop },
	}), stop)

	r, err := effective.Plates(ctx, g, alpha, 0, &effective.PlatesSettings{Settings: effective.Settings{MaxIterations: 1}})
	require.ErrorIs(t, err, krylov.ErrIterationLimit)
	assert.Greater(t, r.Conductivity, plates(t, g, alpha, 0).Conductivity)
	assert.Len(t, r.Notes, 1)
	assert.Nil(t, r.Potential)

	assert.ErrorIs(t, refused(ctx, g, alpha, 0, effective.Settings{Callback: func(int, krylov.Progress) error { cancel(); return nil }}), context.Canceled)
	assert.ErrorIs(t, refused(ctx, g, zeros, 0, plain), context.Canceled)
}
