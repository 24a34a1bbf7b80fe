package lsq

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/vec"
)

func TestSolveMatchesSVD(t *testing.T) {
	const rows, p = 300, 120
	for name, c := range map[string]struct {
		edit func(row []float64)
		rank int
	}{
		"full rank":        {func([]float64) {}, p},
		"unequal columns":  {func(r []float64) { r[3] *= 1e4; r[7] *= 1e-3 }, p},
		"nearly dependent": {func(r []float64) { r[5] = r[2] + 1e-4*r[5] }, p},
		"equal columns":    {func(r []float64) { r[5] = r[2] }, p - 1},
		"dependent":        {func(r []float64) { r[0] = 30*r[2] - r[9]; r[50] = 0; r[p-1] = r[0] / 7 }, p - 3},
	} {
		t.Run(name, func(t *testing.T) {
			l, target := mat.NewDense(rows, p, nil), mat.NewVecDense(rows, nil)
			vec.Gaussian(l.RawMatrix().Data, 1, 0)
			vec.Gaussian(target.RawVector().Data, 2, 0)
			for i := range rows {
				c.edit(l.RawRowView(i))
			}
			var gram mat.Dense
			var rhs, want mat.VecDense
			gram.Mul(l.T(), l)
			rhs.MulVec(l.T(), target)
			got := Solve(func() (_, _ []float64) {
				return slices.Clone(gram.RawMatrix().Data), slices.Clone(rhs.RawVector().Data)
			})
			var svd mat.SVD
			require.True(t, svd.Factorize(l, mat.SVDThin))
			svd.SolveVecTo(&want, target, c.rank)
			assert.Equal(t, c.rank, got.Rank())
			assert.Less(t, floats.Distance(want.RawVector().Data, got.X, 2), 1e-6*want.Norm(2))
			if c.rank == p {
				assert.InEpsilon(t, svd.Cond(), got.Cond(), 1e-3)
			}
			assert.False(t, math.IsNaN(got.Cond()) || math.IsInf(got.Cond(), 0))
		})
	}
}
