package operators_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/james-bowman/sparse"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

func TestFromCSRSortsAndMerges(t *testing.T) {
	columns, values := []int{2, 0, 0, 1, 0, 1, 2}, []float64{5, 1, 2, 4, -1, 3, 6}
	a := must(operators.FromCSR(sparse.NewCSR(3, 3, []int{0, 3, 6, 7}, columns, values)))
	assert.Equal(t, []int{2, 0, 0, 1, 0, 1, 2}, columns, "the user's matrix is unchanged")
	clear(values)

	diagonal := make([]float64, 3)
	require.NoError(t, a.Diagonal(diagonal))
	assert.Equal(t, []float64{3, 7, 6}, diagonal)
	assert.Equal(t, []float64{503, 69, 600}, product(t, a, []float64{1, 10, 100}))
}

func TestFromMatrixNamesBadInput(t *testing.T) {
	two := []float64{1, 1}
	for _, c := range []struct {
		a    mat.Matrix
		kind error
		text string
	}{
		{nil, krylov.ErrInvalid, "nil"},
		{(*sparse.CSR)(nil), krylov.ErrInvalid, "nil"},
		{&mat.Dense{}, krylov.ErrShape, "0x0"},
		{mat.NewDense(2, 3, nil), krylov.ErrShape, "2x3"},
		{mat.NewDense(2, 2, []float64{1, 0, math.NaN(), 1}), krylov.ErrNotFinite, "row 1, column 0"},
		{sparse.NewCSR(2, 2, []int{0, 1, 2}, []int{0, 2}, two), krylov.ErrInvalid, "row 1"},
		{sparse.NewCSR(2, 2, []int{0, 1, 2}, []int{-1, 1}, two), krylov.ErrInvalid, "index -1"},
		{sparse.NewCSC(2, 2, []int{0, 1, 2}, []int{0, 2}, two), krylov.ErrInvalid, "column 1"},
		{sparse.NewCSR(2, 2, []int{0, 2}, []int{0, 1}, two), krylov.ErrShape, "pointers"},
		{sparse.NewCSR(2, 2, []int{0, 3, 2}, []int{0, 1}, two), krylov.ErrInvalid, "pointers"},
		{sparse.NewCSR(2, 2, []int{0, 1, 3}, []int{0, 1}, two), krylov.ErrShape, "pointers"},
		{sparse.NewCOO(2, 2, []int{0, 2}, []int{0, 1}, two), krylov.ErrInvalid, "malformed"},
		{sparse.NewCOO(2, 2, []int{0, 1}, []int{0, 5}, two), krylov.ErrInvalid, "index 5"},
	} {
		_, err := operators.FromMatrix(c.a)
		assert.ErrorIs(t, err, c.kind)
		assert.ErrorContains(t, err, c.text)
	}
}

func TestFromMatrixReadsEveryType(t *testing.T) {
	const n = 7
	rng := rand.New(rand.NewPCG(5, 6))
	dense, dok := mat.NewDense(n, n, noise(rng, n*n)), sparse.NewDOK(n, n)
	for range 2 * n {
		dok.Set(rng.IntN(n), rng.IntN(n), rng.NormFloat64())
	}
	x, got := noise(rng, n), make([]float64, n)
	for _, m := range []mat.Matrix{
		dense, dense.T(), dok, dok.T(), dok.ToCOO(), dok.ToCSR(), dok.ToCSC(), sparse.NewDIA(n, n, noise(rng, n)),
		mat.NewSymDense(n, noise(rng, n*n)), mat.NewTriDense(n, mat.Lower, noise(rng, n*n)),
		mat.NewBandDense(n, n, 1, 2, noise(rng, 4*n)), mat.NewSymBandDense(n, 1, noise(rng, 2*n)),
	} {
		a, want := must(operators.FromMatrix(m)), mat.DenseCopyOf(m)
		requireClose(t, denseProduct(want, x), product(t, a, x))
		require.NoError(t, a.ApplyTranspose(got, x))
		requireClose(t, denseProduct(want.T(), x), got)
	}
}

func TestMatrixTraitsAtAnyScale(t *testing.T) {
	symmetric, positive := krylov.Traits{Symmetric: true}, krylov.Traits{Symmetric: true, Positive: true}
	for name, c := range map[string]struct {
		entries  []float64
		traits   krylov.Traits
		singular bool
	}{
		"dominant":            {[]float64{2, -1, -1, 2}, positive, false},
		"Laplacian":           {[]float64{1, -1, -1, 1}, positive, true},
		"slightly shifted":    {[]float64{1 + 1e-13, -1, -1, 1}, positive, false},
		"negative":            {[]float64{-1, 1, 1, -1}, symmetric, true},
		"indefinite":          {[]float64{0, 1, 1, 0}, symmetric, false},
		"empty row":           {[]float64{1, 0, 0, 0}, positive, true},
		"other null vector":   {[]float64{1, 1, 1, 1}, positive, false},
		"only rows sum to 0":  {[]float64{1, -1, -2, 2}, krylov.Traits{}, false},
		"slightly asymmetric": {[]float64{2, 1, 1 + 1e-12, 2}, krylov.Traits{}, false},
	} {
		for _, scale := range []float64{1e-30, 1, 1e30} {
			var m mat.Dense
			m.Scale(scale, mat.NewDense(2, 2, c.entries))
			a := must(operators.FromMatrix(&m))
			assert.Equal(t, c.traits, a.Traits(), name)
			assert.Equal(t, c.singular, a.NullSpace() != nil, name)
		}
	}
}

func TestFromFuncSettings(t *testing.T) {
	shift := func(dst, x []float64) { dst[0] = x[1] }
	x, dst := []float64{1, 2}, make([]float64, 2)

	plain := must(operators.FromFunc(2, shift, nil))
	assert.Equal(t, []float64{2, 0}, product(t, plain, x))
	assert.ErrorIs(t, plain.ApplyTranspose(dst, x), errors.ErrUnsupported)
	assert.Nil(t, plain.NullSpace())

	full := must(operators.FromFunc(2, shift, &operators.FuncSettings{
		Transpose: func(dst, x []float64) { dst[1] = x[0] },
		NullSpace: krylov.Constants{},
	}))
	require.NoError(t, full.ApplyTranspose(dst, x))
	assert.Equal(t, []float64{0, 1}, dst)
	assert.Equal(t, krylov.Constants{}, full.NullSpace())

	identity := must(operators.FromFunc(2, func(dst, x []float64) { copy(dst, x) }, &operators.FuncSettings{Traits: krylov.Traits{Positive: true}}))
	require.NoError(t, identity.ApplyTranspose(dst, x))
	assert.Equal(t, x, dst)
	assert.True(t, identity.Traits().Symmetric)

	_, err := operators.FromFunc(0, shift, nil)
	assert.ErrorIs(t, err, krylov.ErrShape)
	_, err = operators.FromFunc(2, nil, nil)
	assert.ErrorIs(t, err, krylov.ErrInvalid)
}

type gonumOperator interface {
	krylov.Operator
	MulVecTo(dst *mat.VecDense, trans bool, x mat.Vector)
}

func TestEveryOperatorKeepsTheConventions(t *testing.T) {
	const n = 20
	rng := rand.New(rand.NewPCG(7, 8))
	elliptic, dense := must(operators.NewElliptic(grid(4, 5), positive(rng, n), nil)), mat.NewDense(n, n, noise(rng, n*n))
	calls := 0 // unguarded, so that the race detector sees any concurrent call
	function := must(operators.FromFunc(n, func(dst, x []float64) { calls++; copy(dst, denseProduct(dense, x)) },
		&operators.FuncSettings{Transpose: func(dst, x []float64) { copy(dst, denseProduct(dense.T(), x)) }}))

	for a, m := range map[gonumOperator]*mat.Dense{elliptic: elliptic.CSR().ToDense(), must(operators.FromMatrix(dense)): dense, function: dense} {
		x := noise(rng, n)
		want := denseProduct(m, x)
		assert.ErrorIs(t, a.Apply(make([]float64, n-1), x), krylov.ErrShape)
		assert.ErrorIs(t, a.Apply(make([]float64, n), nil), krylov.ErrShape)

		var group sync.WaitGroup
		for offset := range 4 {
			group.Go(func() {
				shared := slices.Concat(x, make([]float64, offset))
				assert.NoError(t, a.Apply(shared[offset:], shared[:n]))
				assert.InEpsilonSlice(t, want, shared[offset:], 1e-10)
			})
		}
		group.Wait()

		var empty mat.VecDense
		a.MulVecTo(&empty, false, mat.NewVecDense(n, x))
		requireClose(t, want, empty.RawVector().Data)

		strided := mat.NewDense(n, 2, nil)
		strided.SetCol(0, x)
		a.MulVecTo(strided.ColView(1).(*mat.VecDense), true, strided.ColView(0))
		requireClose(t, denseProduct(m.T(), x), mat.Col(nil, 1, strided))

		a.MulVecTo(&empty, false, mat.NewVecDense(n+1, nil))
		assert.True(t, math.IsNaN(empty.AtVec(0)))
	}
	assert.Equal(t, 5, calls)
}

func TestZeroValuesAreErrors(t *testing.T) {
	for _, a := range []interface {
		krylov.Operator
		MulVecTo(dst *mat.VecDense, trans bool, x mat.Vector)
	}{&operators.Elliptic{}, &operators.Matrix{}, &operators.Func{}} {
		require.ErrorIs(t, a.Apply(nil, nil), krylov.ErrInvalid)
		_, err := krylov.NewSolver(a, nil, nil)
		require.ErrorIs(t, err, krylov.ErrShape)
		var dst mat.VecDense
		a.MulVecTo(&dst, false, &dst)
		assert.True(t, dst.IsEmpty())
	}
	require.ErrorIs(t, new(operators.Elliptic).Diagonal(nil), krylov.ErrInvalid)
	require.ErrorIs(t, new(operators.Matrix).Diagonal(nil), krylov.ErrInvalid)
	assert.Zero(t, new(operators.Elliptic).CSR().NNZ())
}
