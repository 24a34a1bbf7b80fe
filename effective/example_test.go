package effective_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/effective"
	"github.com/matprobe/matprobe/fdgrid"
)

// Layers conduct in series across axis 0, and in parallel along axis 1.
func Example() {
	g, err := fdgrid.New(32, 32)
	if err != nil {
		log.Fatal(err)
	}
	alpha := g.Sample(func(x []float64) float64 {
		if x[0] < 0.5 {
			return 1
		}
		return 9
	})
	result, err := effective.Conductivity(context.Background(), g, alpha, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", mat.Formatted(result.Tensor))
	fmt.Printf("between %.3f and %.3f\n", result.Reuss, result.Voigt)
	// Output:
	// ⎡1.800  0.000⎤
	// ⎣0.000  5.000⎦
	// between 1.800 and 5.000
}
