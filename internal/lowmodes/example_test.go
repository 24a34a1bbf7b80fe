package lowmodes_test

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/lowmodes"
)

// The modes are orthonormal, so a constant potential gives a multiple of I.
func Example() {
	l := fft.Laplacian{Shape: []int{32}, Kinds: []fft.Kind{fft.Cosine}, Weight: []float64{1}}
	block := lowmodes.Lowest(l, 3).NewBlock()
	block.AddPotential(slices.Repeat([]float64{2}, 32))
	block.Finish()

	n := len(block.Modes)
	for i, mode := range block.Modes {
		fmt.Printf("mode %d: eigenvalue %.4f, diagonal %.3f\n", mode[0], block.Eigenvalues[i], block.Matrix[i*n+i])
	}
	// Output:
	// mode 0: eigenvalue 0.0000, diagonal 2.000
	// mode 1: eigenvalue 0.0096, diagonal 2.000
	// mode 2: eigenvalue 0.0384, diagonal 2.000
}
