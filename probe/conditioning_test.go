package probe_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

func basisOn(s symbol.BasisSettings, shape ...int) *symbol.Basis {
	return must(symbol.NewBasis(must(fdgrid.New(shape...)), &s))
}

func TestConditionHasThePapersNumbers(t *testing.T) {
	fourier := must(probe.Condition(basisOn(symbol.BasisSettings{}, 10, 11)))
	assert.InDelta(t, 1, fourier.Kappa, 1e-12)
	assert.InDelta(t, 1, fourier.Lambda, 1e-12)
	for terms, want := range map[int][2]float64{5: {6.2, 61.5}, 10: {13.15, 447}, 20: {23.7, 2505}} {
		line := must(probe.Condition(basisOn(symbol.BasisSettings{Family: symbol.Chebyshev, Terms: terms}, 2001)))
		assert.InEpsilon(t, want[0], line.Kappa, 5e-3)
		assert.InDelta(t, 1.731, line.Lambda, 1e-3)
		disk := must(probe.Condition(basisOn(symbol.BasisSettings{Family: symbol.Disk, Terms: terms, Angles: 1}, 201, 201)))
		assert.InEpsilon(t, want[1], disk.Kappa, 5e-3)
		assert.InDelta(t, 2.414, disk.Lambda, 1e-3)
	}
}

func TestDeviationsHaveThePapersMeans(t *testing.T) {
	for n, want := range map[int]float64{51: 1.89, 201: 0.92, 801: 0.42} {
		samples := must(probe.Deviations(basisOn(symbol.BasisSettings{Terms: 5}, n), 500, nil))
		assert.InEpsilon(t, want, stat.Mean(samples, nil), 0.06)
	}
}

// complexDisk writes out the paper's basis on a 7×7 grid, with J = 3, K = 2, three
// angles and the correction (1+‖ξ‖)⁻¹.
func complexDisk() probe.Basis[complex128] {
	const n = 7
	var terms []mat.CMatrix
	for i := range 6 * 9 {
		harmonic, degree, j0, j1 := float64(i/18-1), float64(i/9%2), i/3%3-1, i%3-1
		term := mat.NewCDense(n*n, n*n, nil)
		for f := range n * n {
			k0, k1 := f/n-n/2, f%n-n/2
			r := math.Hypot(float64(k0), float64(k1))
			if r == 0 && harmonic != 0 {
				continue
			}
			size := math.Pow(math.Sqrt2*r/(n/2)-1, degree) / (1 + r) / (n * n)
			g := cmplx.Rect(size, harmonic*math.Atan2(float64(k1), float64(k0)))
			var waves [n]complex128
			for k := range waves {
				waves[k] = g * cmplx.Rect(1, 2*math.Pi*float64(k)/n)
			}
			for e := range term.RawCMatrix().Data {
				x, y := e/(n*n), e%(n*n)
				phase := (j0+k0)*(x/n) + (j1+k1)*(x%n) - k0*(y/n) - k1*(y%n)
				term.RawCMatrix().Data[e] += waves[(phase%n+n)%n]
			}
		}
		terms = append(terms, term)
	}
	return must(probe.ComplexMatrices(terms...))
}

func assertSame(t *testing.T, want, got probe.Conditioning) {
	t.Helper()
	assert.InEpsilon(t, want.Kappa, got.Kappa, 1e-8)
	assert.InEpsilon(t, want.Lambda, got.Lambda, 1e-3)
}

func TestClosedFormsAreThoseOfTheComplexBasis(t *testing.T) {
	_, a := rough(7, 7)
	written, b := complexDisk(), basisOn(symbol.BasisSettings{
		Family: symbol.Disk, Modes: 3, Terms: 2, Correction: symbol.Correction{Order: -1, Bracket: symbol.OnePlusNorm},
	}, 7, 7)
	assertSame(t, must(probe.Condition(written)), must(probe.Condition(b)))
	backward := must(probe.ConditionBackward(a, b, nil))
	assertSame(t, must(probe.ConditionBackward(probe.Complex(a), written, nil)), backward)
	assert.InEpsilon(t, backward.Lambda*math.Sqrt(48.0/49), backward.CorrectedLambda(), 1e-12)
	sampled := must(probe.ConditionBackward(a, b, &probe.ConditionSettings{Samples: 500}))
	assert.InEpsilon(t, backward.Kappa, sampled.Kappa, 0.2)
	s := &probe.Settings{Probes: 2}
	assert.InEpsilonSlice(t, must(probe.Deviations(written, 3, s)), must(probe.Deviations(b, 3, s)), 1e-3)
}

func TestCustomBasisMatchesItsMatrices(t *testing.T) {
	g, a := rough(4, 5)
	b := customBasis(g)
	assertSame(t, must(probe.Condition(opaque{b})), must(probe.Condition(b)))
	assertSame(t, must(probe.ConditionBackward(a, opaque{b}, nil)), must(probe.ConditionBackward(a, b, nil)))
}

func TestConditionBackwardMatchesTheSVD(t *testing.T) {
	const m, n, p = 4, 6, 3
	a, flat := mat.NewDense(m, n, noise(m*n, 9)), mat.NewDense(p, n*n, nil)
	var terms []mat.Matrix
	var want probe.Conditioning
	for i := range p {
		terms = append(terms, mat.NewDense(n, m, noise(m*n, uint64(i))))
		product := mat.NewDense(n, n, flat.RawRowView(i))
		product.Mul(terms[i], a)
		var svd mat.SVD
		require.True(t, svd.Factorize(product, mat.SVDNone))
		want.Lambda = max(want.Lambda, svd.Values(nil)[0]*math.Sqrt(n)/floats.Norm(svd.Values(nil), 2))
	}
	want.Kappa = math.Pow(mat.Cond(flat, 2), 2)
	got := must(probe.ConditionBackward(times(a), must(probe.Matrices(terms...)), nil))
	assertSame(t, want, got)
	assert.Equal(t, m, got.Rank)
	assert.True(t, math.IsInf(must(probe.Condition(must(probe.Matrices(a, a)))).Kappa, 1))
}

func TestTailBound(t *testing.T) {
	// n = p(Cκλ log n)² with C = 24e makes α = 3 for t = ½ and Rademacher noise.
	const n, p = 1e8, 10
	c := probe.Conditioning{Kappa: math.Sqrt(n/p) / (24 * math.E * math.Log(n)), Lambda: 1, Unknowns: p, Size: n / 4, Rank: n / 4}
	assert.InEpsilon(t, 2*p/(n*n), must(c.TailBound(4, 0.5, probe.Rademacher)), 1e-9)
	assert.InEpsilon(t, 32768*p*math.Pow(n, 1-12/math.Sqrt2), must(c.TailBound(4, 0.5, probe.Gaussian)), 1e-9)
	c.Kappa = math.Inf(1)
	assert.Equal(t, 1.0, must(c.TailBound(4, 0.5, probe.Gaussian)))
	_, err := c.TailBound(0, 0.5, probe.Gaussian)
	assert.ErrorIs(t, err, krylov.ErrInvalid)
}

func TestAdvisedProbesComeCloseToTheBestFit(t *testing.T) {
	g, a := rough(101)
	for family := range symbol.Family(2) {
		b := must(symbol.NewBasis(g, &symbol.BasisSettings{Family: family, Modes: 7, Terms: 5, Correction: symbol.Correction{Order: -2}}))
		misfit := func(q int) (sum float64) {
			for seed := range uint64(20) {
				sum += must(probe.Backward(a, b, &probe.Settings{Probes: q, Seed: seed})).Report().Misfit
			}
			return sum
		}
		q := must(probe.ConditionBackward(a, b, nil)).Probes()
		assert.Less(t, misfit(q), 1.1*misfit(100))
	}
}

func ExampleCondition() {
	g, _ := fdgrid.New(2001)
	basis, _ := symbol.NewBasis(g, &symbol.BasisSettings{Family: symbol.Chebyshev, Modes: 21, Terms: 10})
	c, err := probe.Condition(basis)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("κ = %.0f, λ = %.2f, use %d probes\n", c.Kappa, c.Lambda, c.Probes())
	// Output: κ = 13, λ = 1.73, use 3 probes
}

// An odd polynomial vanishes on whole lines of frequencies, so BᵢA has a large null space.
func TestLambdaOfSingularProductsMatchesTheSVD(t *testing.T) {
	for _, shape := range [][]int{{6, 8}, {5, 7}, {3, 4, 3}} {
		g := must(fdgrid.New(shape...))
		a := must(operators.NewSpectral(g, g.Sample(func(x []float64) float64 { return 2 + math.Sin(2*math.Pi*x[0]) }), nil))
		b, n := basisOn(symbol.BasisSettings{
			Family: symbol.Chebyshev, Modes: 1, Correction: symbol.Correction{Order: -2, Bracket: symbol.Norm},
		}, shape...), g.Size()
		var want float64
		for i := range b.Len() {
			transposed := mat.NewDense(n, n, nil)
			for j := range n {
				column := transposed.RawRowView(j)
				column[j] = 1
				require.NoError(t, a.Apply(column, column))
				require.NoError(t, b.ApplyTerm(column, i, column))
			}
			var svd mat.SVD
			require.True(t, svd.Factorize(transposed, mat.SVDNone))
			want = max(want, svd.Values(nil)[0]*math.Sqrt(float64(n))/floats.Norm(svd.Values(nil), 2))
		}
		assert.InEpsilon(t, want, must(probe.ConditionBackward(a, b, nil)).Lambda, 1e-6, "%v", shape)
	}
}
