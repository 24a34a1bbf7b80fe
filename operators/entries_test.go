package operators_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/james-bowman/sparse"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

// countingBand is a user's own mat.Banded. It counts the calls of At.
type countingBand struct{ n, below, above, calls int }

func (b *countingBand) Dims() (int, int)      { return b.n, b.n }
func (b *countingBand) Bandwidth() (int, int) { return b.below, b.above }
func (b *countingBand) T() mat.Matrix         { return mat.Transpose{Matrix: b} }
func (b *countingBand) TBand() mat.Banded     { return mat.TransposeBand{Banded: b} }

func (b *countingBand) At(i, j int) float64 {
	b.calls++
	if i-j > b.below || j-i > b.above {
		return 0
	}
	return float64(1 + i + 3*j)
}

// doubled has the methods of a transpose, but other entries.
type doubled struct{ mat.Transpose }

func (d doubled) At(i, j int) float64 { return 2 * d.Transpose.At(i, j) }

func rawTridiag(n int, below, diagonal, above []float64) *mat.Tridiag {
	var a mat.Tridiag
	a.SetRawTridiagonal(lapack64.Tridiagonal{N: n, DL: below, D: diagonal, DU: above})
	return &a
}

// sparseTypes returns a matrix of each type that stores O(n) entries.
func sparseTypes(n int) map[string]mat.Matrix {
	rng, k := rand.New(rand.NewPCG(1, 2)), min(1, n-1)
	data := noise(rng, 4*n)
	dok := sparse.NewDOK(n, n)
	for range 20 {
		dok.Set(rng.IntN(n), rng.IntN(n), rng.NormFloat64())
	}
	band := mat.NewBandDense(n, n, k, k, data[:(2*k+1)*n])
	return map[string]mat.Matrix{
		"diagonal":         mat.NewDiagDense(n, data[:n]),
		"strided diagonal": band.DiagView(),
		"band":             band,
		"symmetric band":   mat.NewSymBandDense(n, k, data[:(k+1)*n]),
		"upper band":       mat.NewTriBandDense(n, k, mat.Upper, data[:(k+1)*n]),
		"lower band":       mat.NewTriBandDense(n, k, mat.Lower, data[:(k+1)*n]),
		"tridiagonal":      mat.NewTridiag(n, data[:n-1], data[n:2*n], data[2*n:3*n-1]),
		"DIA":              sparse.NewDIA(n, n, data[:n]),
		"DOK":              dok,
		"COO with repeats": sparse.NewCOO(n, n, []int{0, n - 1, 0}, []int{k, 0, k}, data[:3]),
		"CSR":              dok.ToCSR(),
		"CSC":              dok.ToCSC(),
	}
}

// transposes returns a in each wrapper that takes it, and in pointers to those.
func transposes(a mat.Matrix) []mat.Matrix {
	all := []mat.Matrix{mat.Transpose{Matrix: a}, &mat.Transpose{Matrix: a}}
	if a, ok := a.(mat.Banded); ok {
		all = append(all, mat.TransposeBand{Banded: a}, &mat.TransposeBand{Banded: a})
	}
	if a, ok := a.(mat.Triangular); ok {
		all = append(all, mat.TransposeTri{Triangular: a}, &mat.TransposeTri{Triangular: a})
	}
	if a, ok := a.(mat.TriBanded); ok {
		all = append(all, mat.TransposeTriBand{TriBanded: a}, &mat.TransposeTriBand{TriBanded: a})
	}
	return all
}

// requireColumns compares every step-th column of FromMatrix(m) with At.
func requireColumns(t *testing.T, m mat.Matrix, step int) {
	t.Helper()
	a, err := operators.FromMatrix(m)
	require.NoError(t, err, "%T", m)
	for j := 0; j < a.Size(); j += step {
		unit := make([]float64, a.Size())
		unit[j] = 1
		for i, got := range product(t, a, unit) {
			if want := m.At(i, j); got != want {
				require.Equal(t, want, got, "%T at (%d, %d)", m, i, j)
			}
		}
	}
}

func TestFromMatrixAgreesWithAt(t *testing.T) {
	for _, n := range []int{1, 2, 7} {
		rng := rand.New(rand.NewPCG(3, 4))
		dense, binary := mat.NewDense(n, n, noise(rng, n*n)), sparse.NewBinaryVec(n)
		binary.SetBit(n - 1)
		columns := make([]sparse.BinaryVec, n)
		for j := range columns {
			columns[j] = *binary
		}
		var cholesky mat.BandCholesky
		definite := mat.NewSymBandDense(n, n/2, constant((n/2+1)*n, 1))
		for i := range n {
			definite.SetSymBand(i, i, float64(n+i))
		}
		require.True(t, cholesky.Factorize(definite))

		types := sparseTypes(n)
		types["dense"] = dense
		types["upper"] = mat.NewTriDense(n, mat.Upper, noise(rng, n*n))
		types["lower"] = mat.NewTriDense(n, mat.Lower, noise(rng, n*n))
		types["uneven band"] = mat.NewBandDense(n, n, n/2, n/4, noise(rng, (n/2+n/4+1)*n))
		types["band Cholesky"] = &cholesky
		types["padded tridiagonal"] = rawTridiag(n, noise(rng, n), noise(rng, n+1), noise(rng, n))
		types["binary"] = sparse.NewBinary(n, n, columns)
		types["user's band"] = &countingBand{n: n, below: 2, above: 1}
		types["boundless band"] = &countingBand{n: n, below: math.MaxInt, above: math.MaxInt}
		types["embedded transpose"] = doubled{mat.Transpose{Matrix: dense}}
		for name, m := range types {
			t.Run(fmt.Sprint(name, " ", n), func(t *testing.T) {
				requireColumns(t, m, 1)
				for _, once := range transposes(m) {
					requireColumns(t, once, 1)
					for _, twice := range transposes(once) {
						requireColumns(t, twice, 1)
					}
				}
			})
		}
	}
}

func TestFromMatrixReadsOnlyTheBand(t *testing.T) {
	const n = 1000
	band := &countingBand{n: n, below: 2, above: 1}
	for _, m := range append(transposes(band.TBand()), band, band.T(), band.TBand()) {
		band.calls = 0
		must(operators.FromMatrix(m))
		assert.LessOrEqual(t, band.calls, 2*4*n, "%T: two visits of four diagonals", m)
	}
}

// countingTriBand hides the DoNonZero of a triangular band, and counts the calls of At.
type countingTriBand struct {
	mat.TriBanded
	calls int
}

func (b *countingTriBand) At(i, j int) float64 { b.calls++; return b.TriBanded.At(i, j) }

func TestFromMatrixSeesThroughEveryWrapper(t *testing.T) {
	const n = 100
	band := &countingTriBand{TriBanded: mat.NewTriBandDense(n, 1, mat.Lower, constant(2*n, 1))}
	for _, once := range transposes(band) {
		for _, m := range append(transposes(once), once) {
			band.calls = 0
			must(operators.FromMatrix(m))
			assert.LessOrEqual(t, band.calls, 2*2*n, "%T of %T", m, once)
		}
	}
}

// Quadratic work would take 10¹² steps.
func TestFromMatrixIsLinear(t *testing.T) {
	const n = 1_000_000
	for name, m := range sparseTypes(n) {
		t.Run(name, func(t *testing.T) { requireColumns(t, &mat.Transpose{Matrix: m}, n) })
	}
}

func TestFromMatrixRejectsMalformedTypes(t *testing.T) {
	var short mat.BandDense
	short.SetRawBand(blas64.Band{Rows: 3, Cols: 3, KL: 1, Stride: 2, Data: constant(3, 1)})
	loop := &mat.Transpose{}
	loop.Matrix = loop
	for name, c := range map[string]struct {
		a    mat.Matrix
		kind error
	}{
		"nil diagonal":       {(*mat.DiagDense)(nil), krylov.ErrInvalid},
		"nil wrapper":        {(*mat.TransposeBand)(nil), krylov.ErrInvalid},
		"empty wrapper":      {mat.TransposeTriBand{}, krylov.ErrInvalid},
		"empty vector":       {mat.TransposeVec{}, krylov.ErrInvalid},
		"loop":               {loop, krylov.ErrInvalid},
		"no factor":          {&sparse.Cholesky{}, krylov.ErrInvalid},
		"short band":         {&short, krylov.ErrInvalid},
		"short tridiagonal":  {rawTridiag(3, constant(2, 1), constant(2, 1), constant(2, 1)), krylov.ErrInvalid},
		"negative bandwidth": {&countingBand{n: 3, below: -1}, krylov.ErrInvalid},
		"short COO":          {sparse.NewCOO(2, 2, []int{0}, []int{0}, constant(2, 1)), krylov.ErrInvalid},
		"empty diagonal":     {&mat.DiagDense{}, krylov.ErrShape},
		"oblong band":        {mat.NewBandDense(2, 3, 1, 1, nil), krylov.ErrShape},
		"NaN":                {mat.NewDiagDense(2, []float64{1, math.NaN()}), krylov.ErrNotFinite},
	} {
		for _, m := range append(transposes(c.a), c.a) {
			_, err := operators.FromMatrix(m)
			assert.ErrorIs(t, err, c.kind, "%s as %T", name, m)
		}
	}
}
