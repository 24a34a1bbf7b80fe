package dense_test

import (
	"fmt"
	"log"

	"github.com/matprobe/matprobe/internal/kernel/dense"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Solve a symmetric positive system in place.
func Example() {
	a := []float64{
		4, 2,
		2, 10,
	}
	if _, ok := dense.Cholesky(vec.Default, a, 2); !ok {
		log.Fatal("the matrix is not positive")
	}
	x := []float64{8, 22}
	dense.CholeskySolve(a, 2, x)
	fmt.Printf("%.3f\n", x)
	// Output: [1.000 2.000]
}
