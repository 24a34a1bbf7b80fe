package mesh_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

var shapes = [][]int{{1}, {2}, {3}, {7}, {1, 1}, {1, 4}, {4, 1}, {2, 2}, {5, 3}, {1, 2, 3}, {3, 1, 2}, {4, 3, 1}, {4, 5, 3}}

// place returns the coordinates of cell i, and index is its inverse, with each axis wrapped.
func place(shape []int, i int) []int {
	at := make([]int, len(shape))
	for a, n := range slices.Backward(shape) {
		at[a], i = i%n, i/n
	}
	return at
}

func index(shape, at []int) (i int) {
	for a, n := range shape {
		i = i*n + (at[a]+n)%n
	}
	return i
}

func step(shape []int, i, axis, by int) int {
	at := place(shape, i)
	at[axis] += by
	return index(shape, at)
}

func TestOfKeepsTheGrid(t *testing.T) {
	g, err := fdgrid.New(2, 3, 4)
	require.NoError(t, err)
	g, err = g.WithSpacing(0.5, 2, 4)
	require.NoError(t, err)
	g, err = g.WithBoundaries(fdgrid.Neumann, fdgrid.Periodic, fdgrid.Dirichlet)
	require.NoError(t, err)

	m := mesh.Of(g)
	require.Equal(t, 24, m.Size)
	require.Equal(t, []float64{0.5, 2, 4}, m.Widths())
	require.Equal(t, []fft.Kind{fft.Cosine, fft.Periodic, fft.Sine}, m.Bases())
	for a, axis := range m.Axes {
		require.Equal(t, g.Boundaries()[a].String(), axis.Ends[mesh.Upper].String())
		require.Equal(t, []float64{4, 0.25, 0.0625}[a], axis.Scale())
		require.Equal(t, []int{1, 3, 3}[a], axis.InnerFaces())
		require.Equal(t, a == 2, axis.Grounded())
	}
	require.False(t, m.Periodic())
}

func TestWithEndsLeavesTheOriginal(t *testing.T) {
	ring := mesh.New([]int{3, 1})
	walled := ring.WithEnds(0, mesh.Neumann, mesh.Dirichlet)
	require.True(t, ring.Periodic() && !ring.Grounded())
	require.True(t, !walled.Periodic() && walled.Grounded())
	for i, want := range [][2]int{{1, 0}, {0, 0}, {0, 1}} {
		require.Equal(t, want, [2]int{walled.Axes[0].Walls(i, mesh.Neumann), walled.Axes[0].Walls(i, mesh.Dirichlet)})
	}
	require.Zero(t, ring.Axes[1].InnerFaces(), "a lone cell is not its own neighbour")
	require.Equal(t, 2, ring.WithEnds(1, mesh.Dirichlet, mesh.Dirichlet).Axes[1].Walls(1, mesh.Dirichlet))
	require.Equal(t, [2]float64{-1, 1}, [2]float64{mesh.Dirichlet.Ghost(), mesh.Neumann.Ghost()})
}

func TestEndCellsAndLines(t *testing.T) {
	for _, shape := range shapes {
		m := mesh.New(shape)
		for a, axis := range m.Axes {
			var ends [2][][2]int // face and cell
			for end, at := range []int{0, shape[a] - 1} {
				for i := range m.Size {
					if place(shape, i)[a] == at {
						ends[end] = append(ends[end], [2]int{len(ends[end]), i})
					}
				}
				for cut := range m.Size {
					var got [][2]int
					visit := func(face, cell int) { got = append(got, [2]int{face, cell}) }
					axis.EachEndCell(end, 0, cut, visit)
					axis.EachEndCell(end, cut, m.Size, visit)
					require.Equal(t, ends[end], got, "%v, axis %d, cut at %d", shape, a, cut)
				}
			}
			lines := 0
			m.EachLine(a, func(first, last, stride int) {
				require.Equal(t, []int{ends[0][lines][1], ends[1][lines][1], first + (shape[a]-1)*stride}, []int{first, last, last})
				lines++
			})
			require.Equal(t, m.Size/shape[a], lines)
		}
	}
}

// Whichever way the cells are cut, the last visit of each has its true neighbours.
func TestRunsEndWithTheNeighbours(t *testing.T) {
	for _, shape := range append(shapes, []int{190, 181}) {
		m := mesh.New(shape)
		want, got := make([][3][2]int, m.Size), make([][3][2]int, m.Size)
		for i := range want {
			for a := range shape {
				want[i][a] = [2]int{step(shape, i, a, -1), step(shape, i, a, 1)}
				got[i][a][0], got[i][a][1] = m.Neighbours(i, a)
			}
		}
		require.True(t, slices.Equal(want, got), shape)
		visit := func(r *mesh.Run) {
			for i := r.Lo; i < r.Hi; i++ {
				for a := range shape {
					got[i][a] = [2]int{i + r.Lower[a], i + r.Upper[a]}
					_, _ = want[i+r.Lower[a]], want[i+r.Upper[a]] // even a wrong offset stays in range
				}
			}
		}
		clear(got)
		m.Sweep(vec.Default, visit)
		require.True(t, slices.Equal(want, got), shape)
		for cut := range min(m.Size, 61) {
			clear(got)
			m.EachRun(cut, m.Size, visit, visit)
			m.EachRun(0, cut, visit, visit)
			require.True(t, slices.Equal(want, got), "%v cut at %d", shape, cut)
		}
	}
}
