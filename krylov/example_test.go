package krylov_test

import (
	"context"
	"fmt"
	"log"

	"github.com/matprobe/matprobe/krylov"
)

// A ring is the Laplacian on a cycle of cells.
type ring int

func (n ring) Size() int                 { return int(n) }
func (ring) NullSpace() krylov.NullSpace { return krylov.Constants{} }

func (ring) Apply(dst, x []float64) error {
	for i, n := 0, len(x); i < n; i++ {
		dst[i] = 2*x[i] - x[(i+1)%n] - x[(i+n-1)%n]
	}
	return nil
}

func ExampleSolve() {
	b := []float64{1, 0, 0, -1, 0, 0}
	x := make([]float64, len(b))
	result, err := krylov.Solve(context.Background(), x, ring(len(b)), b, nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v %v in %d iterations: %.2f\n", result.Method, result.Reason, result.Iterations, x)
	// Output: cg converged in 2 iterations: [0.75 0.25 -0.25 -0.75 -0.25 0.25]
}

func ExampleCond() {
	estimate, err := krylov.Cond(context.Background(), ring(1000), nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2g, settled: %v\n", estimate.Value, estimate.Settled)
	// Output: 1e+05, settled: true
}
