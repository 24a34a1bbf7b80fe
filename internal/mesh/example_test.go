package mesh_test

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/mesh"
)

// A channel of 3×4 cells, with walls across its first axis.
func Example() {
	m := mesh.New([]int{3, 4}, mesh.Dirichlet, mesh.Periodic)
	fmt.Println(m, m.Grounded())
	fmt.Println(m.Neighbours(4, 1))
	m.Axes[0].EachEndCell(mesh.Upper, 0, m.Size, func(face, cell int) { fmt.Printf("%d:%d ", face, cell) })
	// Output:
	// 3x4 true
	// 7 5
	// 0:8 1:9 2:10 3:11
}
