package probe_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/probe"
)

// randomStencil returns a local operator with random entries, and those entries by row and column.
func randomStencil(t *testing.T, shape []int, s probe.StencilSettings) (*fdgrid.Grid, krylov.Operator, map[[2]int]float64) {
	g, err := fdgrid.New(shape...)
	require.NoError(t, err)
	n, entries := g.Size(), map[[2]int]float64{}
	values := make([]float64, n*n)
	vec.Default.Gaussian(values, 1, 1)
	for k, v := range values {
		i, j, moved, far := k/n, k%n, 0, false
		for _, size := range slices.Backward(shape) {
			distance := min((i%size-j%size+size)%size, (j%size-i%size+size)%size)
			i, j, moved, far = i/size, j/size, moved+min(1, distance), far || distance > s.Radius
		}
		if !far && (s.Box || moved <= 1) {
			entries[[2]int{k / n, k % n}] = v
		}
	}
	a, err := operators.FromFunc(n, func(dst, x []float64) {
		clear(dst)
		for at, v := range entries {
			dst[at[0]] += v * x[at[1]]
		}
	}, nil)
	require.NoError(t, err)
	return g, a, entries
}

func TestRecoverStencilFindsEveryEntry(t *testing.T) {
	for _, shape := range [][]int{{1}, {2}, {5}, {13}, {1, 7}, {2, 2}, {3, 4}, {11, 8}, {9, 6}, {2, 5, 7}, {6, 1, 4}} {
		for _, settings := range []probe.StencilSettings{{Radius: 1}, {Radius: 1, Box: true}, {Radius: 2}, {Radius: 2, Box: true}} {
			g, a, entries := randomStencil(t, shape, settings)
			s, err := probe.RecoverStencil(a, g, &settings)
			require.NoError(t, err, "%v %v", shape, settings)
			require.Len(t, entries, len(s.Offsets())*g.Size())
			for _, offset := range s.Offsets() {
				for i, c := range s.Coefficients(offset...) {
					j, rest, stride := 0, i, 1
					for axis, n := range slices.Backward(shape) {
						j, rest, stride = j+(rest%n+offset[axis]+n)%n*stride, rest/n, stride*n
					}
					require.InDelta(t, entries[[2]int{i, j}], c, 1e-13)
				}
			}
		}
	}
}

func TestRecoverStencilRefusesWhatItCannotHold(t *testing.T) {
	g, a, _ := randomStencil(t, []int{9, 10}, probe.StencilSettings{Radius: 1, Box: true})
	_, err := probe.RecoverStencil(a, g, nil)
	require.ErrorIs(t, err, probe.ErrNotLocal)
	_, err = probe.RecoverStencil(a, g, &probe.StencilSettings{Radius: -1})
	require.ErrorIs(t, err, krylov.ErrInvalid)
	_, err = probe.RecoverStencil(nil, g, nil)
	require.ErrorIs(t, err, krylov.ErrInvalid)
}

func ExampleRecoverStencil() {
	g, _ := fdgrid.New(100)
	a, _ := operators.FromFunc(100, func(dst, u []float64) {
		for i := range u {
			dst[i] = 2*u[i] - u[(i+99)%100] - 0.5*u[(i+1)%100]
		}
	}, nil)
	s, _ := probe.RecoverStencil(a, g, nil)
	fmt.Println(s.Products(), "products:", s.Coefficients(-1)[0], s.Coefficients(0)[0], s.Coefficients(1)[0])
	// Output: 5 products: -1 2 -0.5
}
