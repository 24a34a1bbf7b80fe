package dense

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

func random(m, n int) *mat.Dense {
	a := mat.NewDense(m, n, nil)
	vec.Default.Gaussian(a.RawMatrix().Data, uint64(m), uint64(n))
	return a
}

func TestMulTEqualsGonum(t *testing.T) {
	for _, size := range [][3]int{{1, 1, 1}, {6, 16, 3}, {7, 17, 40}, {200, 35, 130}} {
		m, n, k := size[0], size[1], size[2]
		a, b, c := random(m, k), random(n, k), random(m, n)
		var want mat.Dense
		want.Mul(a, b.T())
		want.Add(&want, c)
		MulT(vec.Default, c.RawMatrix().Data, a.RawMatrix().Data, b.RawMatrix().Data, m, n, k)
		require.True(t, mat.EqualApprox(&want, c, 1e-12), size)
	}
}

func gram(n int, scale float64) *mat.SymDense {
	var a mat.SymDense
	a.SymOuterK(scale, random(n, 2*n))
	return &a
}

func TestCholeskyEqualsGonum(t *testing.T) {
	for _, n := range []int{1, 2, 15, 16, 17, 33, 301} {
		for _, scale := range []float64{1e-60, 1, 1e60} {
			a := gram(n, scale)
			l := mat.DenseCopyOf(a).RawMatrix().Data
			ratio, ok := Cholesky(vec.Default, l, n)
			require.True(t, ok)

			var oracle mat.Cholesky
			require.True(t, oracle.Factorize(a))
			least := 1.0
			for i := range n {
				least = min(least, oracle.RawU().At(i, i)*oracle.RawU().At(i, i)/a.At(i, i))
			}
			require.InEpsilon(t, least, ratio, 1e-12)

			x := random(1, n).RawRowView(0)
			var want mat.VecDense
			require.NoError(t, oracle.SolveVecTo(&want, mat.NewVecDense(n, slices.Clone(x))))
			CholeskySolve(l, n, x)
			require.Less(t, floats.Distance(x, want.RawVector().Data, 2), 1e-13*floats.Norm(x, 2))
		}
	}
}

func TestCholeskyRefusesAnIndefiniteMatrix(t *testing.T) {
	a := gram(40, 1)
	a.SetSym(3, 30, 1e3)
	_, ok := Cholesky(vec.Default, mat.DenseCopyOf(a).RawMatrix().Data, 40)
	require.False(t, ok)
}

func BenchmarkCholesky(b *testing.B) {
	a := gram(729, 1)
	full := mat.DenseCopyOf(a).RawMatrix().Data
	b.Run("ours", func(b *testing.B) {
		for b.Loop() {
			Cholesky(vec.Default, slices.Clone(full), 729)
		}
	})
	b.Run("gonum", func(b *testing.B) {
		for b.Loop() {
			new(mat.Cholesky).Factorize(a)
		}
	})
}
