package stencil_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/stencil"
)

func TestPointsEqualTheirDefinition(t *testing.T) {
	for _, p := range []*stencil.Points{
		{Dims: 1, N: [3]int{1, 1, 7}, Offsets: [][3]int{{}, {0, 0, -3}, {0, 0, 1}}},
		{Dims: 2, N: [3]int{1, 2, 5}, Offsets: [][3]int{{}, {0, 1, -2}, {0, 1, 0}, {0, 0, 2}}},
		{Dims: 3, N: [3]int{3, 4, 3}, Offsets: [][3]int{{}, {-1, 2, 1}, {1, -1, -1}, {1, 0, 0}}},
		{Dims: 3, N: [3]int{20, 21, 22}, Offsets: [][3]int{{}, {-1, 2, 1}, {1, -1, -1}}},
	} {
		for k := range p.Offsets {
			p.Fields = append(p.Fields, field(p.Size(), k))
			require.Len(t, p.Offset(k), p.Dims)
			require.Equal(t, p.Fields[k], p.At(p.Offset(k)))
		}
		require.Nil(t, p.At([]int{9, 9, 9}[:p.Dims]))
		require.Nil(t, p.At(make([]int, p.Dims-1)))

		n := p.N
		row := func(i int, visit func(int, float64)) {
			x, y, z := i/(n[1]*n[2])+n[0], i/n[2]%n[1]+n[1], i%n[2]+n[2]
			for k, o := range p.Offsets {
				visit(((x+o[0])%n[0]*n[1]+(y+o[1])%n[1])*n[2]+(z+o[2])%n[2], p.Fields[k][i])
			}
		}
		if requireRows(t, p.Size(), row, p); p.Size() < 100 {
			requireKernel(t, fromRows(p.Size(), row), p, n)
		}
	}
}
