package operators_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

func randomWalledGrid(rng *rand.Rand) *fdgrid.Grid {
	dims := 1 + rng.IntN(3)
	shape, walls, spacing := make([]int, dims), make([]fdgrid.Boundary, dims), make([]float64, dims)
	for a := range dims {
		shape[a], walls[a], spacing[a] = 1+rng.IntN([]int{12, 7, 4}[dims-1]), fdgrid.Boundary(rng.IntN(3)), 0.1+rng.Float64()
	}
	return must(must(grid(shape...).WithBoundaries(walls...)).WithSpacing(spacing...))
}

// roughTensor is I/100 + eeᵀ for white noise e.
func roughTensor(rng *rand.Rand, g *fdgrid.Grid) (k operators.TensorField) {
	var e [][]float64
	for a := range g.Dims() {
		e = append(e, noise(rng, g.Size()))
		k.Diagonal = append(k.Diagonal, floats.MulTo(make([]float64, g.Size()), e[a], e[a]))
		floats.AddConst(0.01, k.Diagonal[a])
		for b := range a {
			k.Cross = append(k.Cross, floats.MulTo(make([]float64, g.Size()), e[a], e[b]))
		}
	}
	return k
}

func TestTensorIsSymmetricPositiveAndEqualsItsMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 1))
	for range 300 {
		g := randomWalledGrid(rng)
		a := must(operators.NewTensor(g, roughTensor(rng, g), &operators.EllipticSettings{Shift: float64(rng.IntN(3) / 2)}))
		n, m := g.Size(), a.CSR().ToDense()
		x, diagonal := noise(rng, n), make([]float64, n)
		requireClose(t, denseProduct(m, x), product(t, a, x))
		requireClose(t, denseProduct(m.T(), x), product(t, a, x))
		require.NoError(t, a.Diagonal(diagonal))
		for i, d := range diagonal {
			require.InDelta(t, m.At(i, i), d, 1e-12*d)
		}
		if a.NullSpace() != nil {
			require.Zero(t, floats.Norm(product(t, a, constant(n, 1)), 2))
			floats.AddConst(1, m.RawMatrix().Data)
		}
		require.True(t, new(mat.Cholesky).Factorize(mat.NewSymDense(n, m.RawMatrix().Data)), "%v %v", g, g.Boundaries())
	}
}

func TestTensorAcrossBlocks(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 2))
	for _, g := range []*fdgrid.Grid{grid(131, 70), must(grid(21, 19, 23).WithBoundaries(fdgrid.Dirichlet, fdgrid.Neumann, fdgrid.Periodic))} {
		a, x := must(operators.NewTensor(g, roughTensor(rng, g), nil)), noise(rng, g.Size())
		want := product(t, must(operators.FromCSR(a.CSR())), x)
		require.NoError(t, a.Apply(x, x))
		requireClose(t, want, x)
	}
}

func TestIsotropicTensorAndStillFlowAreElliptic(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 3))
	for range 40 {
		g := randomWalledGrid(rng)
		alpha, x := positive(rng, g.Size()), noise(rng, g.Size())
		var k operators.TensorField
		var still [][]float64
		for a := range g.Dims() {
			k.Diagonal, still = append(k.Diagonal, alpha), append(still, constant(g.Size(), 0))
			k.Cross = append(k.Cross, still[:a]...)
		}
		want := product(t, must(operators.NewElliptic(g, alpha, nil)), x)
		requireClose(t, want, product(t, must(operators.NewTensor(g, k, nil)), x))
		requireClose(t, want, product(t, must(operators.NewAdvection(g, alpha, still, nil)), x))
	}
}

type scalarField = func(x []float64) float64

// partial differentiates f along an axis, with an error far below that of the grids.
func partial(f scalarField, axis int) scalarField {
	return func(x []float64) float64 {
		const h = 1e-4
		y := append([]float64(nil), x...)
		y[axis] += h
		above := f(y)
		y[axis] -= 2 * h
		return (above - f(y)) / (2 * h)
	}
}

// solutionError is the root mean square error of the solution of Ax = f.
func solutionError(t *testing.T, a krylov.Operator, g *fdgrid.Grid, f, u scalarField) float64 {
	x := make([]float64, g.Size())
	_, err := krylov.Solve(t.Context(), x, a, g.Sample(f), nil, nil)
	require.NoError(t, err)
	return floats.Distance(x, g.Sample(u), 2) / math.Sqrt(float64(len(x)))
}

func TestTensorIsSecondOrder(t *testing.T) {
	const tau = 2 * math.Pi
	// K₀ₐ is K₀₀/2, so the flux along axis 0 is K₀₀·(∂₀ + ½Σ∂ₐ)u.
	component := func(a, b int) scalarField {
		return func(x []float64) float64 {
			size := 2 + math.Sin(tau*x[0]+1)*math.Cos(tau*x[1])
			if a != b {
				return size / 2
			}
			return size * (1 + float64(a)*(0.5+0.3*math.Sin(tau*x[a])))
		}
	}
	across := func(x []float64) float64 { return floats.Sum(x[1:]) }
	for wall, u := range map[fdgrid.Boundary]scalarField{
		fdgrid.Periodic:  func(x []float64) float64 { return math.Sin(tau*x[0]) * math.Cos(tau*across(x)) },
		fdgrid.Dirichlet: func(x []float64) float64 { return math.Sin(tau*x[0]/2) * math.Cos(tau*across(x)+x[0]) },
		fdgrid.Neumann: func(x []float64) float64 {
			return math.Cos(tau*x[0]/2) * math.Cos(tau*(across(x)-float64(len(x)-1)*x[0]/2))
		},
	} {
		for dims, sizes := range map[int][]int{2: {32, 64}, 3: {14, 28}} {
			f := func(x []float64) float64 {
				sum := u(x)
				for k := range dims * dims {
					a, b := k/dims, k%dims
					sum -= partial(func(y []float64) float64 { return component(a, b)(y) * partial(u, b)(y) }, a)(x)
				}
				return sum
			}
			var errs []float64
			for _, n := range sizes {
				g := must(grid([]int{n, n, n}[:dims]...).WithBoundaries([]fdgrid.Boundary{wall, fdgrid.Periodic, fdgrid.Periodic}[:dims]...))
				var k operators.TensorField
				for a := range dims {
					k.Diagonal = append(k.Diagonal, g.Sample(component(a, a)))
					for b := range a {
						k.Cross = append(k.Cross, g.Sample(component(a, b)))
					}
				}
				errs = append(errs, solutionError(t, must(operators.NewTensor(g, k, &operators.EllipticSettings{Shift: 1})), g, f, u))
			}
			assert.InDelta(t, 2, math.Log2(errs[0]/errs[1]), 0.15, "%v, %d axes", wall, dims)
		}
	}
}

func TestTensorRefusesBadInput(t *testing.T) {
	g := grid(3, 4, 5)
	spoil := func(change func(k *operators.TensorField)) error {
		k := must(operators.RotatingMedium(g, 1))
		change(&k)
		_, err := operators.NewTensor(g, k, nil)
		return err
	}
	for _, change := range []func(k *operators.TensorField){
		func(k *operators.TensorField) { k.Diagonal[1][27] = 0 },
		func(k *operators.TensorField) { k.Cross[2][27] = 1 },
		func(k *operators.TensorField) { k.Cross[0][27], k.Cross[1][27], k.Cross[2][27] = -0.6, -0.6, -0.6 },
		func(k *operators.TensorField) { k.Cross[1][27] = math.NaN() },
	} {
		assert.ErrorContains(t, spoil(change), "cell (1, 1, 2)")
	}
	assert.ErrorIs(t, spoil(func(k *operators.TensorField) { k.Cross = k.Cross[:1] }), krylov.ErrShape)
	assert.ErrorIs(t, spoil(func(k *operators.TensorField) { k.Diagonal[2] = nil }), krylov.ErrShape)
	assert.NoError(t, spoil(func(k *operators.TensorField) { k.Cross = nil }))
	assert.Error(t, new(operators.Tensor).Apply(nil, nil))
	assert.Error(t, new(operators.Advection).ApplyTranspose(nil, nil))
}

func BenchmarkTensor(b *testing.B) {
	g := grid(1024, 1024)
	k, x, y := must(operators.RotatingMedium(g, 10)), constant(g.Size(), 1), constant(g.Size(), 0)
	for name, a := range map[string]krylov.Operator{
		"elliptic":  must(operators.NewElliptic(g, k.Diagonal[0], nil)),
		"tensor":    must(operators.NewTensor(g, k, nil)),
		"advection": must(operators.NewAdvection(g, k.Diagonal[0], [][]float64{x, x}, nil)),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_ = a.Apply(y, x)
			}
		})
	}
}
