package symbol_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/symbol"
)

func randomCMatrix(rng *rand.Rand, rows, cols int) *mat.CDense {
	entries := make([]complex128, rows*cols)
	for i := range entries {
		entries[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	return mat.NewCDense(rows, cols, entries)
}

func naiveCProduct(a, b mat.CMatrix) *mat.CDense {
	rows, _ := a.Dims()
	inner, cols := b.Dims()
	c := mat.NewCDense(rows, cols, nil)
	for i := range rows {
		for j := range cols {
			for k := range inner {
				c.Set(i, j, c.At(i, j)+a.At(i, k)*b.At(k, j))
			}
		}
	}
	return c
}

// unitaryDFT returns the Fourier matrix of a shape, by its definition.
func unitaryDFT(shape []int, n int) *mat.CDense {
	f := mat.NewCDense(n, n, nil)
	for entry := range n * n {
		i, k, turns := entry/n, entry%n, 0.0
		for axis := len(shape) - 1; axis >= 0; axis-- {
			m := shape[axis]
			turns, i, k = turns+float64(i%m*(k%m))/float64(m), i/m, k/m
		}
		f.Set(entry/n, entry%n, cmplx.Rect(1/math.Sqrt(float64(n)), -2*math.Pi*turns))
	}
	return f
}

func TestCalculusMatchesDenseMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, shape := range [][]int{{1}, {2}, {7}, {8}, {3, 5}, {4, 6}, {5, 1}, {2, 3, 4}} {
		g := must(fdgrid.New(shape...))
		n := g.Size()
		same := func(want, got mat.CMatrix, what string) {
			assert.True(t, mat.CEqualApprox(want, got, 1e-12), "%s on %v", what, g)
		}
		a, b, f := randomCMatrix(rng, n, n), randomCMatrix(rng, n, n), unitaryDFT(shape, n)
		sa, sb := must(symbol.FromMatrix(g, a)), must(symbol.FromMatrix(g, b))
		inFourier := naiveCProduct(naiveCProduct(f, a), f.H())
		same(a, sa.Matrix(), "matrix")
		same(inFourier, sa.FourierMatrix(), "Fourier matrix")
		same(a, must(symbol.FromFourierMatrix(g, inFourier)).Matrix(), "symbol of a Fourier matrix")
		same(a.H(), sa.Adjoint().Matrix(), "adjoint")
		same(naiveCProduct(a, b), must(sa.Compose(sb)).Matrix(), "composition")

		var trace complex128
		for i := range n {
			trace += a.At(i, i)
		}
		assert.InDelta(t, 0, cmplx.Abs(trace-sa.Trace()), 1e-12)

		u := randomCMatrix(rng, n, 1)
		want, got := naiveCProduct(a, u).RawCMatrix().Data, u.RawCMatrix().Data
		require.NoError(t, sa.Apply(got, got))
		assert.True(t, cmplxs.EqualApprox(want, got, 1e-12))
	}
}

// The symbol of u − ∇·(α∇u) is 1 + 4π²‖ξ‖²α − 2πiξ·∇α (§3.1).
func TestDiscreteSymbolOfTheEllipticOperator(t *testing.T) {
	g := must(fdgrid.New(7, 7))
	const k = 2 * math.Pi
	alpha := func(x []float64) float64 { return 2 + math.Sin(k*(x[0]+2*x[1])) }
	want := must(symbol.NewDiscrete(g, func(x, xi []float64) complex128 {
		return complex(1+k*k*floats.Dot(xi, xi)*alpha(x), -k*k*(xi[0]+2*xi[1])*math.Cos(k*(x[0]+2*x[1])))
	}))
	a := must(operators.NewSpectral(g, g.Sample(alpha), &operators.SpectralSettings{Form: operators.BySymbol, Shift: 1}))
	got := must(symbol.FromOperator(g, a))
	assert.True(t, mat.CEqualApprox(want.Matrix(), got.Matrix(), 1e-10))
	assert.InDelta(t, 0, cmplx.Abs(must(got.At([]int{0, 7}, []int{-1, 0}))-complex(1+2*k*k, k*k)), 1e-10)
}

func TestDiscreteRejectsBadInput(t *testing.T) {
	g := must(fdgrid.New(4))
	one := func(_, _ []float64) complex128 { return 1 }
	d := must(symbol.NewDiscrete(g, one))
	failure := func(_ *symbol.Discrete, err error) error { return err }
	assert.ErrorIs(t, failure(symbol.NewDiscrete(nil, one)), krylov.ErrInvalid)
	assert.ErrorIs(t, failure(symbol.NewDiscrete(g, nil)), krylov.ErrInvalid)
	assert.ErrorIs(t, failure(symbol.NewDiscrete(must(fdgrid.New(65, 65)), one)), krylov.ErrInvalid)
	assert.ErrorIs(t, failure(symbol.NewDiscrete(must(g.WithBoundaries(fdgrid.Neumann)), one)), krylov.ErrInvalid)
	assert.ErrorIs(t, failure(symbol.NewDiscrete(g, func(_, xi []float64) complex128 { return complex(1/xi[0], 0) })), krylov.ErrNotFinite)
	assert.ErrorIs(t, failure(symbol.FromMatrix(g, mat.NewCDense(4, 3, nil))), krylov.ErrShape)
	assert.ErrorIs(t, failure(symbol.FromFourierMatrix(g, nil)), krylov.ErrInvalid)
	assert.ErrorIs(t, failure(symbol.FromOperator(g, nil)), krylov.ErrInvalid)
	assert.ErrorIs(t, failure(d.Compose(nil)), krylov.ErrInvalid)
	assert.ErrorIs(t, failure(d.Compose(must(symbol.NewDiscrete(must(fdgrid.New(2, 2)), one)))), krylov.ErrShape)
	assert.ErrorIs(t, d.Apply(make([]complex128, 4), nil), krylov.ErrShape)
	_, err := d.At([]int{0, 0}, []int{0})
	assert.ErrorIs(t, err, krylov.ErrShape)
}

// The product rule, as a composition of symbols: differentiating after multiplying
// by f has the symbol 2πiξ·f + f′.
func ExampleDiscrete_Compose() {
	g, _ := fdgrid.New(15)
	derivative, _ := symbol.NewDiscrete(g, func(_, xi []float64) complex128 { return complex(0, 2*math.Pi*xi[0]) })
	f, _ := symbol.NewDiscrete(g, func(x, _ []float64) complex128 { return complex(1+math.Sin(2*math.Pi*x[0]), 0) })

	c, _ := derivative.Compose(f)
	value, _ := c.At([]int{0}, []int{3})
	fmt.Printf("c(0, 3)/2π = %.3f\n", value/(2*math.Pi))
	// Output: c(0, 3)/2π = (1.000+3.000i)
}
