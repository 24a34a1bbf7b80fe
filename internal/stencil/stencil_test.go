package stencil

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

func TestKernelsEqualTheDefinition(t *testing.T) {
	for _, shape := range [][]int{{1}, {2}, {3}, {9000}, {1, 1}, {1, 9}, {9, 1}, {2, 2}, {101, 103}, {3, 9001}, {1, 2, 3}, {5, 1, 4}, {4, 5, 1}, {21, 22, 23}} {
		n := 1
		for _, m := range shape {
			n *= m
		}
		noise := func(stream int) []float64 {
			x := make([]float64, n)
			vec.Default.Gaussian(x, 1, uint64(stream))
			return x
		}
		f := &Faces{Mesh: mesh.New(shape), Shift: noise(8)}
		for a := range shape {
			f.Weight = append(f.Weight, noise(a))
		}
		x, product, diagonal := noise(9), make([]float64, n), make([]float64, n)
		for i := range x {
			product[i], diagonal[i] = f.Shift[i]*x[i], f.Shift[i]
			for a, w := range f.Weight {
				if lower, upper := f.Neighbours(i, a); lower != i {
					product[i] += w[lower]*(x[i]-x[lower]) + w[i]*(x[i]-x[upper])
					diagonal[i] += w[lower] + w[i]
				}
			}
		}
		got := noise(10)
		require.InDelta(t, vec.Default.Dot(x, product), f.ApplyDot(vec.Default, got, x), 1e-10, shape)
		require.InDeltaSlice(t, product, got, 1e-13, shape)
		f.Diagonal(vec.Default, got)
		require.InDeltaSlice(t, diagonal, got, 1e-13, shape)
	}
}

func TestCellsEqualTheirStoredWeights(t *testing.T) {
	for trial, shape := range [][]int{{1}, {2}, {7}, {2, 2}, {9, 1}, {1, 2, 3}, {5, 1, 4}, {21, 22, 23}, {20, 21, 22}} {
		cells := &Cells{}
		for a := range shape {
			cells.Scale, cells.Wraps = append(cells.Scale, float64(1+a)), append(cells.Wraps, (a+trial)%2 == 0)
		}
		f := &Faces{Mesh: mesh.New(shape), Cells: cells}
		x, got, want := make([]float64, f.Size), make([]float64, f.Size), make([]float64, f.Size)
		vec.Default.Gaussian(x, 1, 1)
		for _, v := range x {
			cells.Resistance = append(cells.Resistance, 1+v*v)
		}
		stored := f.Stored(vec.Default)
		for a, w := range stored.Weight {
			for i := range w {
				want[i] = 0
				if _, j := f.Neighbours(i, a); j > i || j < i && cells.Wraps[a] {
					want[i] = cells.Scale[a] / (cells.Resistance[i] + cells.Resistance[j])
				}
				got[i] = f.At(a, i)
			}
			require.Equal(t, want, w)
			require.Equal(t, want, got)
			require.InDelta(t, vec.Default.Sum(want), f.WeightTotal(vec.Default, a), 1e-9)
		}
		f.Apply(vec.Default, got, x)
		stored.Apply(vec.Default, want, x)
		require.InDeltaSlice(t, want, got, 1e-13, shape)
		f.Diagonal(vec.Default, got)
		stored.Diagonal(vec.Default, want)
		require.InDeltaSlice(t, want, got, 1e-13, shape)
	}
}
