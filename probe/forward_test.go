package probe_test

import (
	"errors"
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
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

func noise(n int, seed uint64) []float64 {
	x := make([]float64, n)
	vec.Default.Gaussian(x, seed, 0)
	return x
}

func complexNoise(n int, seed uint64) []complex128 {
	return cmplxs.Complex(make([]complex128, n), noise(n, 2*seed), noise(n, 2*seed+1))
}

func times(a mat.Matrix) probe.Func[float64] {
	return func(dst, x []float64) error {
		mat.NewVecDense(len(dst), dst).MulVec(a, mat.NewVecDense(len(x), x))
		return nil
	}
}

// opaque hides all but the three methods of a basis.
type opaque struct{ probe.Basis[float64] }

func customBasis(g *fdgrid.Grid) *symbol.Basis {
	return must(symbol.NewCustomBasis(g,
		[]func([]float64) float64{func([]float64) float64 { return 1 }, func(x []float64) float64 { return x[0] * x[0] }},
		[]func([]float64) complex128{
			func([]float64) complex128 { return 1 },
			func(xi []float64) complex128 { return complex(xi[0]*xi[0]/9, xi[len(xi)-1]) },
		}, &symbol.Correction{Order: -1, Bracket: symbol.OnePlusNorm}))
}

// spectral returns −αΔ − ∇α·∇ for the paper's medium with T = 10 and γ = 2, term by term.
func spectral(g *fdgrid.Grid) *symbol.Expansion {
	const w = 2 * math.Pi
	cos, sin := math.Cos, math.Sin
	b := must(symbol.NewCustomBasis(g, []func([]float64) float64{
		func(x []float64) float64 { return 0.1 + math.Pow(cos(w*x[0])*sin(w*x[1]), 2) },
		func(x []float64) float64 { return -w * sin(2*w*x[0]) * math.Pow(sin(w*x[1]), 2) },
		func(x []float64) float64 { return w * sin(2*w*x[1]) * math.Pow(cos(w*x[0]), 2) },
	}, []func([]float64) complex128{
		func(xi []float64) complex128 { return complex(w*w*floats.Dot(xi, xi), 0) },
		func(xi []float64) complex128 { return complex(0, -w*xi[0]) },
		func(xi []float64) complex128 { return complex(0, -w*xi[1]) },
	}, nil))
	return must(symbol.NewExpansion(b, []float64{1, 0, 0, 0, 1, 0, 0, 0, 1}))
}

func TestForwardReachesThePapersErrors(t *testing.T) {
	g := must(fdgrid.New(55, 55))
	misfit := func(s symbol.BasisSettings) float64 {
		return must(probe.Forward(spectral(g), must(symbol.NewBasis(g, &s)), &probe.Settings{Probes: 1})).Report().Misfit
	}
	for _, family := range []symbol.Family{symbol.Chebyshev, symbol.Disk, symbol.DiskNormalised} {
		assert.Less(t, misfit(symbol.BasisSettings{Family: family}), 1e-14, "%v", family)
	}
	assert.InDelta(t, 0.08, misfit(symbol.BasisSettings{Terms: 5}), 0.03)
}

func TestFastPathMatchesStoredL(t *testing.T) {
	for _, shape := range [][]int{{300}, {12, 9}, {6, 5, 4}} {
		g, a := rough(shape...)
		bases := []*symbol.Basis{customBasis(g)}
		for family := range symbol.Family(2 + 2*(1-len(shape)%2)) {
			bases = append(bases, must(symbol.NewBasis(g, &symbol.BasisSettings{
				Family: family, Modes: 2, Terms: 2, Correction: symbol.Correction{Order: -2, Bracket: symbol.Norm},
			})))
		}
		for i, b := range bases {
			for _, run := range []func(probe.Operator[float64], probe.Basis[float64], *probe.Settings) (*probe.Fit[float64], error){
				probe.Forward[float64], probe.Backward[float64],
			} {
				got, want := must(run(a, b, nil)), must(run(a, opaque{b}, nil))
				c := want.Coefficients()
				assert.Less(t, floats.Distance(c, got.Coefficients(), 2), 1e-9*floats.Norm(c, 2), "%v %d", shape, i)
				assert.InEpsilon(t, want.Report().Misfit, got.Report().Misfit, 1e-9)
				assert.ErrorIs(t, want.ApplyTranspose(c, c), errors.ErrUnsupported)
			}
		}
	}
}

func TestIllConditionedSeparableBasisIsStillExact(t *testing.T) {
	g := must(fdgrid.New(101))
	var powers []func([]float64) float64
	for j := range 13 {
		powers = append(powers, func(x []float64) float64 { return math.Pow(x[0], float64(j)) })
	}
	b := must(symbol.NewCustomBasis(g, powers, []func([]float64) complex128{func([]float64) complex128 { return 1 }}, nil))
	for _, scale := range []float64{1e-30, 1, 1e30} {
		c := noise(b.Len(), 1)
		floats.Scale(scale, c)
		report := must(probe.Forward(must(symbol.NewExpansion(b, c)), b, nil)).Report()
		assert.Equal(t, b.Len(), report.Rank)
		assert.Greater(t, report.Cond, 1e8)
		assert.Less(t, report.Misfit, 1e-13)
	}
}

func TestRefinementProbesAgainOnALargeGrid(t *testing.T) {
	b, c := basisOn(symbol.BasisSettings{Modes: 1, Terms: 2}, 1024, 1024), noise(4, 1)
	fit := must(probe.Forward(must(symbol.NewExpansion(b, c)), b, &probe.Settings{Probes: 5}))
	assert.InDeltaSlice(t, c, fit.Coefficients(), 1e-15)
	assert.Greater(t, fit.Products(), 5+1)
}

func TestComplexRectangularMatrices(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for seed := range uint64(20) {
		rows, cols, p := 2+random.IntN(6), 3+random.IntN(6), 1+random.IntN(6)
		c, sum := complexNoise(p, seed), make([]complex128, rows*cols)
		var terms []mat.CMatrix
		for i := range p {
			entries := complexNoise(rows*cols, 100+10*seed+uint64(i))
			terms = append(terms, mat.NewCDense(rows, cols, entries))
			cmplxs.AddScaled(sum, c[i], entries)
		}
		a := probe.Func[complex128](func(dst, x []complex128) error {
			clear(dst)
			for k, v := range sum {
				dst[k/cols] += v * x[k%cols]
			}
			return nil
		})
		fit := must(probe.Forward(a, must(probe.ComplexMatrices(terms...)), nil))
		assert.Less(t, cmplxs.Distance(c, fit.Coefficients(), 2), 1e-12)
		assert.Equal(t, p, fit.Report().Rank)

		x, y, ax, back := complexNoise(cols, 1), complexNoise(rows, 2), make([]complex128, rows), make([]complex128, cols)
		require.NoError(t, errors.Join(a(ax, x), fit.ApplyTranspose(back, y)))
		assert.Less(t, cmplx.Abs(cmplxs.Dot(y, ax)-cmplxs.Dot(back, x)), 1e-11)
	}
}

// line is the span of one unit vector.
type line []complex128

func (line) Dim() int { return 1 }

func (l line) Remove(x []complex128) error {
	cmplxs.AddScaled(x, -cmplxs.Dot(l, x), l)
	return nil
}

func TestBackwardFindsAWideComplexPseudoinverse(t *testing.T) {
	// A = [1 i] has the pseudoinverse [1 −i]ᵀ/2 and the null vector (1, i).
	a := probe.Func[complex128](func(dst, x []complex128) error { dst[0] = x[0] + 1i*x[1]; return nil })
	b := must(probe.ComplexBasis(must(probe.Matrices(mat.NewDense(2, 1, []float64{1, 0}), mat.NewDense(2, 1, []float64{0, 1})))))
	fit := must(probe.Backward(a, b, &probe.Settings{ComplexNullSpace: line{1 / math.Sqrt2, 1i / math.Sqrt2}}))
	assert.Less(t, cmplxs.Distance([]complex128{0.5, -0.5i}, fit.Coefficients(), 2), 1e-14)
}

func TestRealOperatorInAComplexBasis(t *testing.T) {
	g, a := rough(20)
	b, s := must(symbol.NewBasis(g, nil)), &probe.Settings{NullSpace: krylov.Constants{}}
	want := must(probe.Backward(a, b, s)).Coefficients()
	got := must(probe.Backward(probe.Complex(a), must(probe.ComplexBasis(b)), s)).Coefficients()
	for i, c := range got {
		assert.Less(t, cmplx.Abs(c-complex(want[i], 0)), 1e-10*floats.Norm(want, 2))
	}
}

func TestDependentMatricesGetTheLeastNorm(t *testing.T) {
	m := mat.NewDense(4, 3, noise(12, 1))
	var twice mat.Dense
	twice.Scale(2, m)
	fit := must(probe.Forward(times(m), must(probe.Matrices(m, &twice, mat.NewDense(4, 3, nil))), nil))
	assert.Equal(t, 1, fit.Report().Rank)
	assert.InDeltaSlice(t, []float64{0.2, 0.4, 0}, fit.Coefficients(), 1e-13)
}

func TestBadMatrices(t *testing.T) {
	failure := func(_ any, err error) error { return err }
	m := mat.NewDense(1, 3, []float64{1, 2, 3})
	b := must(probe.Matrices(m, m, m))
	assert.ErrorIs(t, failure(probe.Matrices()), krylov.ErrInvalid)
	assert.ErrorIs(t, failure(probe.Matrices(m, nil)), krylov.ErrInvalid)
	assert.ErrorIs(t, failure(probe.Matrices(m, m.T())), krylov.ErrShape)
	assert.ErrorIs(t, failure(probe.Matrices(mat.NewDense(1, 1, []float64{math.NaN()}))), krylov.ErrNotFinite)
	assert.ErrorContains(t, failure(probe.Forward(times(m), b, &probe.Settings{Probes: 2})), "at least 3 probes")
	assert.ErrorIs(t, failure(probe.Backward(times(m.T()), b, &probe.Settings{ComplexNullSpace: line{1}})), krylov.ErrInvalid)
	assert.ErrorIs(t, failure(probe.Forward[float64](times(m), nil, nil)), krylov.ErrInvalid)
	assert.ErrorIs(t, must(probe.Forward(times(m), b, nil)).Apply(nil, nil), krylov.ErrShape)
}

// One product recovers a 3×2 matrix that is known to be a combination of two others.
func ExampleForward() {
	basis, _ := probe.Matrices(
		mat.NewDense(3, 2, []float64{1, 0, 0, 1, 0, 0}),
		mat.NewDense(3, 2, []float64{0, 0, 1, 0, 0, 1}),
	)
	a := probe.Func[float64](func(dst, x []float64) error {
		dst[0], dst[1], dst[2] = 2*x[0], 2*x[1]-5*x[0], -5*x[1]
		return nil
	})
	fit, err := probe.Forward(a, basis, &probe.Settings{Probes: 1})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.6f\n", fit.Coefficients())
	// Output: [2.000000 -5.000000]
}

func TestComplexKeepsTheNullSpaceAndTheTranspose(t *testing.T) {
	g, a := rough(20)
	b := must(symbol.NewBasis(g, &symbol.BasisSettings{Modes: 3, Correction: symbol.Correction{Order: -2}}))
	want := must(probe.Backward(a, b, nil)).Report()
	got := must(probe.Backward(probe.Complex(a), must(probe.ComplexBasis(b)), nil)).Report()
	assert.InEpsilon(t, want.Misfit, got.Misfit, 1e-9)

	c := must(probe.Forward(times(mat.NewDense(20, 20, noise(400, 1))), b, nil))
	terms := must(probe.ComplexBasis(b))
	assertSame(t, must(probe.ConditionBackward(probe.Complex(probe.Func[float64](c.Apply)), terms, nil)),
		must(probe.ConditionBackward(probe.Complex(c), terms, nil)))
}

func TestASquareFitIsAnOperator(t *testing.T) {
	m := mat.NewDense(2, 2, []float64{2, 1, 0, 3})
	var c krylov.Operator = must(probe.Forward(times(m), must(probe.Matrices(m, m.T())), nil))
	assert.Equal(t, 2, c.Size())
}

func TestZeroValuesAreErrors(t *testing.T) {
	for _, f := range []*probe.Fit[float64]{nil, {}} {
		assert.ErrorIs(t, f.Apply(nil, nil), krylov.ErrInvalid)
		assert.ErrorIs(t, f.ApplyTranspose(nil, nil), krylov.ErrInvalid)
	}
	assert.Zero(t, new(probe.Fit[complex128]).Report())
	assert.ErrorIs(t, probe.Func[float64](nil).Apply(nil, nil), krylov.ErrInvalid)
}
