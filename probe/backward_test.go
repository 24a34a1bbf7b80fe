package probe_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// recorder keeps every product of an operator.
type recorder struct {
	krylov.Operator
	in, out [][]float64
}

func (r *recorder) Apply(dst, x []float64) error {
	err := r.Operator.Apply(dst, x)
	r.in, r.out = append(r.in, slices.Clone(x)), append(r.out, slices.Clone(dst))
	return err
}

func rough(shape ...int) (*fdgrid.Grid, *operators.Elliptic) {
	g := must(fdgrid.New(shape...))
	return g, must(operators.NewElliptic(g, must(operators.LognormalMedium(g, 0.7, 0.1, 1)), nil))
}

func centred(u []float64) []float64 {
	floats.AddConst(-floats.Sum(u)/float64(len(u)), u)
	return u
}

func TestBackwardMatchesDenseLeastSquares(t *testing.T) {
	for _, c := range []struct {
		shape []int
		symbol.BasisSettings
		probes int
	}{
		{[]int{17001}, symbol.BasisSettings{Modes: 3, Terms: 3}, 1},
		{[]int{31}, symbol.BasisSettings{Modes: 8, Terms: 4}, 5},
		{[]int{12, 11}, symbol.BasisSettings{Modes: 3, Terms: 3}, 2},
		{[]int{2, 300}, symbol.BasisSettings{Modes: 5, Terms: 3}, 1},
		{[]int{5, 4, 6}, symbol.BasisSettings{Modes: 2, Terms: 2}, 2},
		{[]int{5, 4, 6}, symbol.BasisSettings{Modes: 2, Terms: 3, Star: true}, 2},
		{[]int{2, 3}, symbol.BasisSettings{Modes: 3, Terms: 3}, 12}, // rank deficient
	} {
		t.Run(fmt.Sprint(c.shape), func(t *testing.T) {
			g, elliptic := rough(c.shape...)
			c.Correction.Order = -2
			a, b, n := &recorder{Operator: elliptic}, must(symbol.NewBasis(g, &c.BasisSettings)), g.Size()
			fit := must(probe.Backward(a, b, &probe.Settings{Probes: c.probes, NullSpace: krylov.Constants{}}))
			require.Len(t, a.in, fit.Products())

			columns, target := mat.NewDense(b.Len(), c.probes*n, nil), []float64(nil)
			for i := range c.probes {
				for j := range b.Len() {
					require.NoError(t, b.ApplyTerm(columns.RawRowView(j)[i*n:][:n], j, a.out[i]))
				}
				target = append(target, centred(a.in[i])...)
			}
			var svd mat.SVD
			var want mat.VecDense
			require.True(t, svd.Factorize(columns.T(), mat.SVDThin))
			svd.SolveVecTo(&want, mat.NewVecDense(len(target), target), svd.Rank(1e-10))
			assert.Less(t, floats.Distance(want.RawVector().Data, fit.Coefficients(), 2), 1e-9*want.Norm(2))

			report, u, v := fit.Report(), centred(a.in[c.probes]), a.out[c.probes]
			assert.Equal(t, svd.Rank(1e-10), report.Rank)
			if report.Rank == report.Unknowns {
				assert.InEpsilon(t, svd.Cond(), report.Cond, 1e-3)
			}
			require.NoError(t, fit.Apply(v, v))
			assert.InDelta(t, floats.Distance(u, v, 2)/floats.Norm(u, 2), report.Misfit, 1e-12)
		})
	}
}

func TestNoiseAndSeed(t *testing.T) {
	g, elliptic := rough(40)
	b := must(symbol.NewBasis(g, nil))
	run := func(s probe.Settings) []float64 {
		a := &recorder{Operator: elliptic}
		must(probe.Backward(a, b, &s))
		assert.NotEqual(t, a.in[0], a.in[len(a.in)-1])
		return a.in[0]
	}
	assert.Equal(t, run(probe.Settings{Seed: 3}), run(probe.Settings{Seed: 3}))
	assert.NotEqual(t, run(probe.Settings{Seed: 3}), run(probe.Settings{Seed: 4}))
	for _, v := range run(probe.Settings{Noise: probe.Rademacher}) {
		assert.Equal(t, 1.0, math.Abs(v))
	}
}

func TestBadInput(t *testing.T) {
	g, a := rough(5, 5)
	b := must(symbol.NewBasis(g, nil))
	fit := func(a probe.Operator[float64], b *symbol.Basis, s probe.Settings) error {
		_, err := probe.Backward(a, b, &s)
		return err
	}
	filling := func(n int, v float64) krylov.Operator {
		return must(operators.FromFunc(n, func(dst, _ []float64) { floats.AddConst(v, dst) }, nil))
	}
	assert.ErrorContains(t, fit(a, b, probe.Settings{Probes: 9}), "at least 10 probes") // 225 unknowns, 24 equations each
	assert.NoError(t, fit(a, b, probe.Settings{Probes: 10}))
	assert.ErrorIs(t, fit(a, b, probe.Settings{Probes: -1}), krylov.ErrInvalid)
	assert.ErrorIs(t, fit(a, b, probe.Settings{Noise: 7}), krylov.ErrInvalid)
	assert.ErrorIs(t, fit(nil, b, probe.Settings{}), krylov.ErrInvalid)
	assert.ErrorIs(t, fit(a, nil, probe.Settings{}), krylov.ErrInvalid)
	assert.ErrorIs(t, fit(filling(24, 1), b, probe.Settings{}), krylov.ErrShape)
	assert.ErrorIs(t, fit(filling(25, math.NaN()), b, probe.Settings{}), krylov.ErrNotFinite)
	assert.ErrorContains(t, fit(filling(25, 0), b, probe.Settings{}), "zero")
}

// The inverse of this operator is in the span of the basis, so one probe finds it.
func ExampleBackward() {
	g, _ := fdgrid.New(100)
	a, _ := operators.FromFunc(g.Size(), func(dst, x []float64) {
		for i := range dst {
			dst[i] = x[i] / (3 + math.Cos(2*math.Pi*float64(i)/100) + 2*math.Sin(2*math.Pi*float64(i)/100))
		}
	}, nil)
	basis, _ := symbol.NewBasis(g, &symbol.BasisSettings{Modes: 3, Terms: 1})

	fit, err := probe.Backward(a, basis, &probe.Settings{Probes: 1})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("coefficients %.6f, exact: %t\n", fit.Coefficients(), fit.Report().Misfit < 1e-12)
	// Output: coefficients [3.000000 1.000000 2.000000], exact: true
}
