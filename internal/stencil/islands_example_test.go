package stencil_test

import (
	"fmt"
	"log"

	"github.com/matprobe/matprobe/internal/stencil"
)

// Of three islands, the two that are not grounded lose their means.
func ExampleForest() {
	forest := stencil.NewForest(5)
	forest.Join(0, 1)
	forest.Join(2, 3)
	forest.Ground(4)

	x := []float64{1, 3, 10, 20, 7}
	err := forest.NullSpace().Remove(x)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", x)
	// Output: [-1.0 1.0 -5.0 5.0 7.0]
}
