package operators_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

func TestAdvectionEqualsItsMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 1))
	for trial := range 200 {
		g := randomWalledGrid(rng)
		n, upwind := g.Size(), trial%2 == 0
		velocity := [][]float64{noise(rng, n), noise(rng, n), noise(rng, n)}[:g.Dims()]
		a := must(operators.NewAdvection(g, positive(rng, n), velocity, &operators.AdvectionSettings{Upwind: upwind, Shift: 1}))
		m, x, y := a.CSR().ToDense(), noise(rng, n), make([]float64, n)
		requireClose(t, denseProduct(m, x), product(t, a, x))
		require.NoError(t, a.ApplyTranspose(y, x))
		requireClose(t, denseProduct(m.T(), x), y)
		require.NoError(t, a.Diagonal(y))
		for i, d := range y {
			require.InEpsilon(t, m.At(i, i), d, 1e-10)
			if m.Set(i, i, 0); upwind {
				require.LessOrEqual(t, floats.Max(m.RawRowView(i)), 0.0, "an M-matrix")
			}
		}
	}
}

func TestAdvectionOrder(t *testing.T) {
	const tau = 2 * math.Pi
	alpha := func(x []float64) float64 { return 1 + 0.5*math.Sin(tau*x[0])*math.Cos(tau*x[1]) }
	v := []scalarField{
		func(x []float64) float64 { return 9 + 4*math.Cos(tau*(x[0]+x[1])) },
		func(x []float64) float64 { return -12 * math.Sin(tau*x[1]+1) },
	}
	for wall, profile := range map[fdgrid.Boundary]func(float64) float64{
		fdgrid.Periodic: math.Sin, fdgrid.Dirichlet: math.Sin, fdgrid.Neumann: math.Cos,
	} {
		u := func(x []float64) float64 { return profile(tau*x[0]) * math.Cos(tau*x[1]) }
		f := func(x []float64) float64 {
			sum := 20 * u(x)
			for a := range v {
				sum += v[a](x)*partial(u, a)(x) - partial(func(y []float64) float64 { return alpha(y) * partial(u, a)(y) }, a)(x)
			}
			return sum
		}
		for upwind, order := range map[bool]float64{false: 2, true: 1} {
			var errs []float64
			for _, n := range []int{24, 48} {
				g := must(grid(n, n).WithBoundaries(wall, fdgrid.Periodic))
				a := must(operators.NewAdvection(g, g.Sample(alpha), [][]float64{g.Sample(v[0]), g.Sample(v[1])},
					&operators.AdvectionSettings{Upwind: upwind, Shift: 20}))
				errs = append(errs, solutionError(t, a, g, f, u))
			}
			assert.InDelta(t, order, math.Log2(errs[0]/errs[1]), 0.2, "%v, upwind %v", wall, upwind)
		}
	}
}

func TestSingularAdvection(t *testing.T) {
	const n = 12
	rng, g := rand.New(rand.NewPCG(5, 2)), grid(n, n)
	stream, v := noise(rng, n*n), [][]float64{make([]float64, n*n), make([]float64, n*n)}
	for c := range stream {
		at := func(di, dj int) float64 { return stream[(c/n+di+n)%n*n+(c+dj+n)%n] }
		v[0][c], v[1][c] = 9*(at(0, 1)-at(0, -1)), 9*(at(-1, 0)-at(1, 0))
	}
	alpha, b, x := constant(n*n, 1), noise(rng, n*n), make([]float64, n*n)
	floats.AddConst(-floats.Sum(b)/(n*n), b)
	for _, upwind := range []bool{false, true} {
		a := must(operators.NewAdvection(g, alpha, v, &operators.AdvectionSettings{Upwind: upwind}))
		_, err := krylov.Solve(t.Context(), x, a, b, nil, nil)
		require.NoError(t, err)
		assert.InDeltaSlice(t, b, product(t, a, x), 1e-7)
	}
	v[0][5*n+3]++
	_, err := operators.NewAdvection(g, alpha, v, nil)
	require.ErrorIs(t, err, krylov.ErrInvalid)
	assert.ErrorContains(t, err, "divergence 6 at cell (4, 3)")

	v[1][7] = math.Inf(1)
	_, err = operators.NewAdvection(g, alpha, v, nil)
	assert.ErrorIs(t, err, krylov.ErrNotFinite)
	_, err = operators.NewAdvection(g, alpha, v[:1], nil)
	assert.ErrorIs(t, err, krylov.ErrShape)
}
