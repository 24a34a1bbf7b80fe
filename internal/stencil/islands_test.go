package stencil_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

func TestNullSpaceIsThatOfTheMatrix(t *testing.T) {
	seed := 0
	eachMesh(func(m *mesh.Mesh) {
		spot := make([]float64, m.Size)
		spot[m.Size/2] = 1
		for _, threshold := range []float64{0, 5} {
			for _, shift := range [][]float64{nil, spot} {
				seed++
				alpha, x := field(m.Size, seed), field(m.Size, 0)
				for i, v := range alpha {
					if v < threshold {
						alpha[i] = 0
					}
				}
				values, vectors := eigen(t, defined(m, alpha, shift))
				want, dim := slices.Clone(x), 0
				for ; dim < m.Size && values[dim] < 1e-10; dim++ {
					v := mat.Col(nil, dim, vectors)
					floats.AddScaled(want, -floats.Dot(v, x), v)
				}
				f := must(stencil.Discretise(env, m, alpha, shift))
				null := f.NullSpace(env)
				if dim == 0 {
					require.Nil(t, null, m.Axes)
					continue
				}
				require.Equal(t, dim, null.Dim(), m.Axes)
				require.NoError(t, null.Remove(x))
				require.InDeltaSlice(t, want, x, 1e-10, m.Axes)
			}
		}
	})
}

func TestIslandsThatSpanBlocks(t *testing.T) {
	const n, lone, grounded = 20000, 3, 4
	label := func(i int) int { return i / (1 + 99*(i/7000%2)) % 5 } // short runs, then long ones
	forest, x := stencil.NewForest(n), field(n, 1)
	var sums, counts [5]float64
	for i, v := range x {
		l := label(i)
		sums[l], counts[l] = sums[l]+v, counts[l]+1
		if l == grounded {
			forest.Ground(i)
		} else if l != lone {
			forest.Join(i, l)
		}
	}
	want := slices.Clone(x)
	for i := range want {
		if l := label(i); l == lone {
			want[i] = 0
		} else if l != grounded {
			want[i] -= sums[l] / counts[l]
		}
	}
	islands := forest.NullSpace().(*stencil.Islands)
	require.Equal(t, int(counts[lone]), islands.Lone())
	require.Equal(t, islands.Lone()+3, islands.Dim())
	require.NoError(t, islands.Remove(x))
	requireNear(t, want, x)
	require.ErrorIs(t, islands.Remove(x[1:]), core.ErrShape)
}
