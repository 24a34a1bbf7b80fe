package inspect_test

import (
	"errors"
	"io"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

func diagonalOf(a krylov.Operator) (d []float64) {
	all, n := entries(a), a.Size()
	for i := range n {
		d = append(d, all[i*n+i])
	}
	return d
}

func TestDiagonalByEveryRoute(t *testing.T) {
	eachGrid(func(g *fdgrid.Grid) {
		var a krylov.Operator = elliptic(g, field(g.Size(), 1), field(g.Size(), 2))
		if g.Dims() == 2 {
			a = must(operators.NewTensor(g, must(operators.RotatingMedium(g, 5)), nil))
		}
		want, n := diagonalOf(a), g.Size()
		for _, c := range []struct {
			a        krylov.Operator
			g        *fdgrid.Grid
			products int
		}{
			{a, nil, 0},
			{withRows{times(1, a), a.(krylov.Sparse)}, nil, 1},
			{withRows{times(1, a), rowsOf(func(int, func(int, float64)) { panic("no rows") })}, nil, n},
			{times(1, a), g, 1 + int(math.Pow(3, float64(g.Dims())))},
			{times(1, a), nil, n},
		} {
			s := subject(c.a, c.g)
			requireNear(t, want, must(s.Diagonal()), "%v %v", g, g.Boundaries())
			require.LessOrEqual(t, s.Products, c.products)
		}
	})
}

// The first two primes colour a cell and its far neighbour alike.
func TestDiagonalOfALargeMatrixWithNoGrid(t *testing.T) {
	s := subject(times(1, ring(400, map[int]float64{0: 5, 1: -1, 17 * 19: -2})), nil)
	requireNear(t, constant(400, 5), must(s.Diagonal()))
	require.LessOrEqual(t, s.Products, 240)
}

type withDiagonal struct {
	function
	value float64
	err   error
}

func (w withDiagonal) Diagonal(dst []float64) error {
	copy(dst, constant(w.n, w.value))
	return w.err
}

func TestAnOfferedDiagonal(t *testing.T) {
	diagonal := func(value float64, err error) ([]float64, error) {
		return subject(withDiagonal{global(3), value, err}, nil).Diagonal()
	}
	require.Equal(t, constant(3, 7), must(diagonal(7, nil)))
	require.Equal(t, constant(3, 2), must(diagonal(math.NaN(), errors.ErrUnsupported)))
	_, err := diagonal(7, io.EOF)
	require.ErrorIs(t, err, io.EOF)
	_, err = diagonal(math.NaN(), nil)
	require.ErrorIs(t, err, core.ErrNotFinite)
}
