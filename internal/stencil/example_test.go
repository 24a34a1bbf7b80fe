package stencil_test

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// Apply the Laplacian on a line of four cells with insulating ends.
func Example() {
	// The last face wraps round to the first cell, so its weight of 0 is the wall.
	f := &stencil.Faces{Mesh: mesh.New([]int{4}, mesh.Neumann), Weight: [][]float64{{1, 1, 1, 0}}}
	dst := make([]float64, f.Size)
	f.Apply(vec.Default, dst, []float64{0, 1, 4, 9})
	fmt.Println(dst)
	// Output: [-1 -2 -2 5]
}
