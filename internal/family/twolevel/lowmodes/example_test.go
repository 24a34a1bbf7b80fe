package lowmodes_test

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/family/twolevel/lowmodes"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// The modes are orthonormal, so a constant potential gives a multiple of I.
func Example() {
	l := stencil.Laplacian{Mesh: mesh.New([]int{32}, mesh.Neumann), Weight: []float64{1}}
	block := lowmodes.Lowest(l, 3).NewBlock(vec.Default)
	block.AddPotential(vec.Default, slices.Repeat([]float64{2}, 32))
	block.Finish(vec.Default)

	n := len(block.Modes)
	for i, mode := range block.Modes {
		fmt.Printf("mode %d: eigenvalue %.4f, diagonal %.3f\n", mode[0], block.Eigenvalues[i], block.Matrix[i*n+i])
	}
	// Output:
	// mode 0: eigenvalue 0.0000, diagonal 2.000
	// mode 1: eigenvalue 0.0096, diagonal 2.000
	// mode 2: eigenvalue 0.0384, diagonal 2.000
}
