package operators_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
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

// porous returns values from 1 to 2, and the given share of zeros of either sign.
func porous(rng *rand.Rand, n int, share float64) []float64 {
	alpha := make([]float64, n)
	for i := range alpha {
		if alpha[i] = 1 + rng.Float64(); rng.Float64() < share {
			alpha[i] = math.Copysign(0, rng.NormFloat64())
		}
	}
	return alpha
}

func TestIslandsSpanTheDenseNullSpace(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 3))
	for range 300 {
		shape, walls := make([]int, 1+rng.IntN(3)), make([]fdgrid.Boundary, 3)
		for a := range shape {
			shape[a], walls[a] = 1+rng.IntN(12/len(shape)), fdgrid.Boundary(rng.IntN(3))
		}
		g := must(grid(shape...).WithBoundaries(walls[:len(shape)]...))
		n := g.Size()
		shift := porous(rng, n, 0.9+0.2*rng.Float64())
		a := must(operators.NewElliptic(g, porous(rng, n, 1.1*rng.Float64()), &operators.EllipticSettings{ShiftField: shift}))

		var eigen mat.EigenSym
		var vectors mat.Dense
		require.True(t, eigen.Factorize(mat.NewSymDense(n, a.CSR().ToDense().RawMatrix().Data), true))
		eigen.VectorsTo(&vectors)
		x, dim := noise(rng, n), 0
		want := slices.Clone(x)
		for k, value := range eigen.Values(nil) {
			if v := mat.Col(nil, k, &vectors); value < 1e-9 {
				floats.AddScaled(want, -floats.Dot(v, x), v)
				dim++
			}
		}
		for _, null := range []krylov.NullSpace{a.NullSpace(), must(operators.FromCSR(a.CSR())).NullSpace()} {
			if dim == 0 {
				require.Nil(t, null)
				continue
			}
			got := slices.Clone(x)
			require.Equal(t, dim, null.Dim())
			require.NoError(t, null.Remove(got))
			require.InDeltaSlice(t, want, got, 1e-9)
		}
	}
}

func TestIslandsAcrossBlocksAndThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	rng, g := rand.New(rand.NewPCG(6, 4)), grid(211, 190)
	a := must(operators.NewElliptic(g, porous(rng, g.Size(), 0.35), nil))
	x := noise(rng, g.Size())
	var results [][]float64
	for _, threads := range []int{1, 4} {
		runtime.GOMAXPROCS(threads)
		y := slices.Clone(x)
		require.NoError(t, a.NullSpace().Remove(y))
		results = append(results, y)
	}
	assert.True(t, slices.Equal(results[0], results[1]))
	requireClose(t, product(t, a, x), product(t, a, results[0]))

	inRange := product(t, a, x)
	kept := slices.Clone(inRange)
	require.NoError(t, a.NullSpace().Remove(kept))
	requireClose(t, inRange, kept)
	assert.ErrorIs(t, a.NullSpace().Remove(x[1:]), krylov.ErrShape)
}

func TestSolveAroundAnInsulatingRing(t *testing.T) {
	g := grid(48, 40)
	alpha := g.Sample(func(x []float64) float64 {
		if r := math.Hypot(x[0]-0.5, x[1]-0.4); r > 0.15 && r < 0.3 {
			return 0
		}
		return 1 + x[0]
	})
	a := must(operators.NewElliptic(g, alpha, nil))
	want := noise(rand.New(rand.NewPCG(6, 5)), g.Size())
	require.NoError(t, a.NullSpace().Remove(want))
	b := product(t, a, want)
	for name, c := range map[string]krylov.Preconditioner{
		"none":         nil,
		"jacobi":       must(precond.NewJacobi(a, g)),
		"green":        must(precond.NewGreen(a, g, nil)),
		"green-jacobi": must(precond.NewGreenJacobi(a, g, nil)),
		"auto":         must(precond.NewAuto(a, g, nil)),
	} {
		x := make([]float64, len(b))
		_, err := krylov.Solve(t.Context(), x, a, b, c, &krylov.Settings{Tolerance: 1e-13})
		require.NoError(t, err, name)
		assert.InDeltaSlice(t, want, x, 1e-9, name)
		for i := range x {
			require.False(t, alpha[i] == 0 && x[i] != 0, name)
		}
	}
}

func TestInsulatorWithAShiftKeepsItsEquation(t *testing.T) {
	a := must(operators.NewElliptic(grid(4), []float64{1, 0, 0, 1}, &operators.EllipticSettings{ShiftField: []float64{0, 4, 0, 0}}))
	x := make([]float64, 4)
	_, err := krylov.Solve(t.Context(), x, a, []float64{0, 2, 1, 0}, nil, nil)
	assert.ErrorIs(t, err, krylov.ErrInconsistent)
	assert.InDeltaSlice(t, []float64{0, 0.5, 0, 0}, x, 1e-15)
}

func TestAdvectionRefusesInsulators(t *testing.T) {
	_, err := operators.NewAdvection(grid(3), []float64{1, 0, 1}, [][]float64{{1, 1, 1}}, nil)
	assert.ErrorIs(t, err, krylov.ErrInvalid)
	assert.ErrorContains(t, err, "0 at cell (1)")
}
