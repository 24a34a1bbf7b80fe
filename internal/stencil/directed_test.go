package stencil_test

import (
	"testing"

	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

func TestDirectedAndItsTranspose(t *testing.T) {
	eachMesh(func(m *mesh.Mesh) {
		for _, sums := range [][]float64{nil, field(m.Size, 9)} {
			d := &stencil.Directed{Mesh: m, RowSums: sums}
			for a := range m.Shape {
				up, down := field(m.Size, a), field(m.Size, 3+a)
				for i := range up {
					if j, _ := across(m, i, a, mesh.Upper); j < 0 || j == i {
						up[i], down[i] = 0, 0
					}
				}
				d.Up, d.Down = append(d.Up, up), append(d.Down, down)
			}
			want := fromRows(m.Size, func(i int, visit func(int, float64)) {
				if sums != nil {
					visit(i, sums[i])
				}
				for a := range m.Shape {
					if j, _ := across(m, i, a, mesh.Upper); j >= 0 {
						visit(i, d.Up[a][i])
						visit(j, -d.Up[a][i])
					}
					if j, _ := across(m, i, a, mesh.Lower); j >= 0 {
						visit(i, d.Down[a][j])
						visit(j, -d.Down[a][j])
					}
				}
			})
			requireKernel(t, want, d, m.Axes)
			requireKernel(t, want.T(), d.Transpose(env), m.Axes)
		}
	})
}
