package operators_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

func waveGrids() []*fdgrid.Grid {
	return []*fdgrid.Grid{
		grid(1), grid(2), grid(8), grid(9), grid(6, 1), grid(5, 7), grid(2, 34), grid(4, 3, 2),
		must(grid(4, 6).WithSpacing(0.3, 2)),
	}
}

// waveNumber returns 2πξ for mode m, with ξ = −n/2 for the Nyquist mode.
func waveNumber(g *fdgrid.Grid, m int) []float64 {
	k := make([]float64, g.Dims())
	for a, n := range slices.Backward(g.Shape()) {
		k[a], m = 2*math.Pi*float64((m%n+n/2)%n-n/2)/float64(n)/g.Spacing()[a], m/n
	}
	return k
}

// ofSymbol returns the real and imaginary parts of the matrix with a symbol, by direct sums.
func ofSymbol(g *fdgrid.Grid, a func(cell int, k []float64) complex128) (re, im *mat.Dense) {
	n := g.Size()
	re, im = mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for m := range n {
		k := waveNumber(g, m)
		phase := g.Sample(func(x []float64) float64 { return floats.Dot(k, x) })
		for i := range n {
			value := a(i, k) / complex(float64(n), 0)
			for j := range n {
				z := value * cmplx.Rect(1, phase[i]-phase[j])
				re.Set(i, j, re.At(i, j)+real(z))
				im.Set(i, j, im.At(i, j)+imag(z))
			}
		}
	}
	return re, im
}

// spectralMatrix forms Re(DᴴαD) or −αΔ − Re(conj(Dα)·D) from the complex matrix D.
func spectralMatrix(g *fdgrid.Grid, alpha []float64, form operators.SpectralForm) *mat.Dense {
	n := g.Size()
	sum := mat.NewDense(n, n, nil)
	if form == operators.BySymbol {
		sum, _ = ofSymbol(g, func(i int, k []float64) complex128 { return complex(alpha[i]*floats.Dot(k, k), 0) })
	}
	for axis := range g.Dims() {
		re, im := ofSymbol(g, func(_ int, k []float64) complex128 { return complex(0, k[axis]) })
		for _, d := range []*mat.Dense{re, im} {
			var term mat.Dense
			if form == operators.BySymbol {
				term.Mul(mat.NewDiagDense(n, denseProduct(d, alpha)), d)
				sum.Sub(sum, &term)
			} else {
				term.Product(d.T(), mat.NewDiagDense(n, alpha), d)
				sum.Add(sum, &term)
			}
		}
	}
	return sum
}

type waveOperator interface {
	krylov.Operator
	krylov.Transposer
	MulVecTo(dst *mat.VecDense, trans bool, x mat.Vector)
}

// requireMatrix checks products with A and Aᵀ, in place and from several goroutines.
func requireMatrix(t *testing.T, want mat.Matrix, a waveOperator, tolerance float64) {
	t.Helper()
	x := noise(rand.New(rand.NewPCG(1, 2)), a.Size())
	bound := tolerance * mat.Norm(want, 2)
	require.LessOrEqual(t, floats.Distance(denseProduct(want, x), product(t, a, x), 2), bound)
	var group sync.WaitGroup
	for range 2 {
		group.Go(func() {
			y, z := slices.Clone(x), mat.NewVecDense(len(x), slices.Clone(x))
			assert.NoError(t, a.Apply(y, y))
			a.MulVecTo(z, true, z)
			assert.LessOrEqual(t, floats.Distance(denseProduct(want, x), y, 2), bound)
			assert.LessOrEqual(t, floats.Distance(denseProduct(want.T(), x), z.RawVector().Data, 2), bound)
		})
	}
	group.Wait()
	require.ErrorIs(t, a.Apply(x, x[1:]), krylov.ErrShape)
}

func TestSpectralMatchesItsDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, g := range waveGrids() {
		for _, form := range []operators.SpectralForm{operators.Conservative, operators.BySymbol} {
			alpha, sigma := positive(rng, g.Size()), positive(rng, g.Size())
			want := spectralMatrix(g, alpha, form)
			a := must(operators.NewSpectral(g, alpha, &operators.SpectralSettings{Form: form}))
			requireMatrix(t, want, a, 1e-13)
			ones := constant(g.Size(), 1)
			require.NoError(t, a.ApplyTranspose(ones, ones))
			assert.LessOrEqual(t, floats.Norm(ones, 2), 1e-13*mat.Norm(want, 2), "the range has zero mean")
			assert.NotNil(t, a.NullSpace())
			assert.Equal(t, form == operators.Conservative, a.Traits().Symmetric)

			want.Add(want, mat.NewDiagDense(g.Size(), sigma))
			a = must(operators.NewSpectral(g, alpha, &operators.SpectralSettings{Form: form, ShiftField: sigma}))
			requireMatrix(t, want, a, 1e-13)
			assert.Nil(t, a.NullSpace())
		}
	}
}

func TestSpectralIsExactOnSmoothFields(t *testing.T) {
	g := grid(12, 11)
	const k = 2 * math.Pi
	for _, scale := range []float64{1e-30, 1, 1e30} {
		alpha := g.Sample(func(x []float64) float64 { return scale * (2 + math.Sin(k*x[0])) })
		u := g.Sample(func(x []float64) float64 { return math.Cos(k * x[0]) })
		want := g.Sample(func(x []float64) float64 { return scale * k * k * (2*math.Cos(k*x[0]) + math.Sin(2*k*x[0])) })
		for _, form := range []operators.SpectralForm{operators.Conservative, operators.BySymbol} {
			requireClose(t, want, product(t, must(operators.NewSpectral(g, alpha, &operators.SpectralSettings{Form: form})), u))
		}
	}
}

func TestSpectralHasNoExtraNullVector(t *testing.T) {
	g := grid(8, 8)
	a := must(operators.NewSpectral(g, must(operators.PaperMedium(g, 10, 2)), nil))
	cond := must(krylov.Cond(t.Context(), a, nil, nil))
	assert.GreaterOrEqual(t, cond.Smallest, 0.1*4*math.Pi*math.Pi, "min α times the Laplacian's first eigenvalue")
}

func TestSpectralRejectsBadInput(t *testing.T) {
	g, ones := grid(4), constant(4, 1)
	reject := func(want error, g *fdgrid.Grid, alpha []float64, s *operators.SpectralSettings) {
		_, err := operators.NewSpectral(g, alpha, s)
		assert.ErrorIs(t, err, want)
	}
	reject(krylov.ErrInvalid, nil, ones, nil)
	reject(krylov.ErrInvalid, must(g.WithBoundaries(fdgrid.Neumann)), ones, nil)
	reject(krylov.ErrShape, g, ones[1:], nil)
	reject(krylov.ErrNotFinite, g, constant(4, math.NaN()), nil)
	reject(krylov.ErrNotFinite, g, constant(4, 1e307), nil)
	reject(krylov.ErrInvalid, g, constant(4, 0), nil)
	reject(krylov.ErrInvalid, g, ones, &operators.SpectralSettings{Shift: -1})
	reject(krylov.ErrInvalid, g, ones, &operators.SpectralSettings{Form: 7})
}
