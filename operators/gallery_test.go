package operators_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

func TestPaperMediaFollowTheirFormulas(t *testing.T) {
	for _, shape := range [][]int{{11}, {7, 12}, {5, 9, 4}} {
		g := grid(shape...)
		want := must(g.WithSpacing(1)).Sample(func(cell []float64) float64 {
			bump := 1.0
			for axis, i := range cell {
				// cos² and sin² are ½ ± ½cos of twice the angle.
				bump *= (1 + math.Pow(-1, float64(axis))*math.Cos(2*math.Pi*3*i/float64(shape[axis]))) / 2
			}
			return 0.01 + bump
		})
		requireClose(t, want, must(operators.PaperMedium(g, 100, 3)))
	}
	requireClose(t, []float64{1.6, 0.6, 1.2, 0.6}, must(operators.PaperMedium1D(grid(4))))
}

func TestLognormalMediumStatistics(t *testing.T) {
	const rows, columns, sigma, width = 150, 200, 1.5, 2.0
	g := grid(rows, columns)
	alpha := must(operators.LognormalMedium(g, sigma, width/columns, 1))
	assert.Equal(t, alpha, must(operators.LognormalMedium(g, sigma, width/columns, 1)))
	assert.NotEqual(t, alpha[0], must(operators.LognormalMedium(g, sigma, width/columns, 2))[0])

	z := make([]float64, len(alpha))
	for i, v := range alpha {
		z[i] = math.Log(v)
	}
	mean, deviation := stat.PopMeanStdDev(z, nil)
	assert.InDelta(t, 0, mean, 1e-12)
	assert.InDelta(t, sigma, deviation, 1e-12)
	// The correlation at the distance r is exp(−r²/4w²), along either axis.
	for _, lag := range []int{2, 2 * columns} {
		assert.InDelta(t, math.Exp(-0.25), stat.Correlation(z[lag:], z[:len(z)-lag], nil), 0.03)
	}

	assert.Equal(t, []float64{1}, must(operators.LognormalMedium(grid(1), 1, 0.1, 1)))
	assert.Greater(t, slices.Max(must(operators.LognormalMedium(grid(8, 3), 1, 1000, 1))), 2.0)
}

func TestGalleryRefusesBadParameters(t *testing.T) {
	g := grid(4, 4)
	failure := func(_ []float64, err error) error { return err }
	for _, bad := range []float64{-1, math.NaN(), math.Inf(1)} {
		assert.ErrorIs(t, failure(operators.PaperMedium(g, bad, 1)), krylov.ErrInvalid)
		assert.ErrorIs(t, failure(operators.PaperMedium(g, 1, bad)), krylov.ErrInvalid)
		assert.ErrorIs(t, failure(operators.LognormalMedium(g, bad, 1, 0)), krylov.ErrInvalid)
		assert.ErrorIs(t, failure(operators.LognormalMedium(g, 1, bad, 0)), krylov.ErrInvalid)
	}
	assert.ErrorIs(t, failure(operators.PaperMedium(nil, 1, 1)), krylov.ErrInvalid)
	assert.ErrorIs(t, failure(operators.PaperMedium1D(g)), krylov.ErrShape)
	assert.ErrorIs(t, failure(operators.LognormalMedium(g, 1e6, 0.1, 0)), krylov.ErrNotFinite)
}
