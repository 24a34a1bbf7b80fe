package inspect_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
)

// local has a random entry wherever two cells of a periodic grid lie within a star or a box.
func local(shape []int, radius int, box bool) function {
	n := grid(shape).Size()
	all := field(n*n, radius)
	for k := range all {
		i, j, axes := k/n, k%n, 0
		for a := len(shape) - 1; a >= 0; a, i, j = a-1, i/shape[a], j/shape[a] {
			d := (i%shape[a] - j%shape[a] + shape[a]) % shape[a]
			if axes += min(d, 1); min(d, shape[a]-d) > radius || axes > 1 && !box {
				all[k] = 0
			}
		}
	}
	return function{n, func(dst, x []float64) error {
		for k, v := range all {
			dst[k/n] += v * x[k%n]
		}
		return nil
	}}
}

func TestRecoverReadsAnyStencil(t *testing.T) {
	for _, shape := range [][]int{{1}, {2}, {5}, {13}, {1, 7}, {2, 3}, {7, 8}, {3, 1, 4}, {4, 2, 6}} {
		for radius := 1; radius <= 2; radius++ {
			for _, box := range []bool{false, true} {
				a := local(shape, radius, box)
				p, err := subject(a, grid(shape)).Recover(radius, box)
				require.NoError(t, err)
				requireNear(t, entries(a), entriesOf(p, a.n), "%v, radius %d, box %v", shape, radius, box)
			}
		}
	}
}

func TestRecoverChecksItsReach(t *testing.T) {
	shape := []int{6, 9}
	s := subject(local(shape, 1, true), grid(shape))
	_, err := s.Recover(1, false)
	require.ErrorIs(t, err, inspect.ErrBeyondStencil)
	require.Equal(t, 3+3+1, s.Products)
	_, err = subject(local(shape, 2, false), grid(shape)).Recover(1, true)
	require.ErrorIs(t, err, inspect.ErrBeyondStencil)
	_, err = subject(global(1600), grid([]int{40, 40})).Recover(16, true)
	require.ErrorIs(t, err, core.ErrInvalid)
}
