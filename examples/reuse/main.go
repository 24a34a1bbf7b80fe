// Reuse steps the heat equation ∂u/∂t = ∇·(α∇u) with a stencil of its own, and
// probes that stencil once for a preconditioner that serves every step.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"os"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

const (
	n     = 96 // cells on each side of the periodic unit square
	dt    = 0.01
	steps = 5
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func diffusivity(x []float64) float64 {
	return 1 + 0.8*math.Sin(2*math.Pi*x[0])*math.Sin(2*math.Pi*x[1])
}

func hotSpot(x []float64) float64 {
	r := math.Hypot(x[0]-0.5, x[1]-0.5)
	return math.Exp(-50 * r * r)
}

// backwardEuler returns the product dst = u − dt·∇·(α∇u), which is all that
// matprobe gets to see of the equation.
func backwardEuler(alpha []float64) func(dst, u []float64) {
	return func(dst, u []float64) {
		copy(dst, u)
		for i := range n {
			for j := range n {
				cell := i*n + j
				for _, next := range [2]int{(i+1)%n*n + j, i*n + (j+1)%n} {
					flow := dt * n * n * (alpha[cell] + alpha[next]) / 2 * (u[cell] - u[next])
					dst[cell] += flow
					dst[next] -= flow
				}
			}
		}
	}
}

func run(w io.Writer) error {
	g, err := fdgrid.New(n, n)
	if err != nil {
		return err
	}
	a, err := operators.FromFunc(g.Size(), backwardEuler(g.Sample(diffusivity)), nil)
	if err != nil {
		return err
	}
	c, err := precond.NewProbe(a, g, nil)
	if err != nil {
		return err
	}
	solver, err := krylov.NewSolver(a, c, nil) // keeps its work vectors
	if err != nil {
		return err
	}

	u, previous := g.Sample(hotSpot), make([]float64, g.Size())
	for step := 1; step <= steps; step++ {
		u, previous = previous, u
		// Solve A·u = previous, starting from previous.
		result, err := solver.SolveFrom(context.Background(), u, previous, previous)
		if err != nil {
			return fmt.Errorf("step %d: %w", step, err)
		}
		fmt.Fprintf(w, "step %d: %d iterations, peak %.4f, mean %.6f\n", step, result.Iterations, floats.Max(u), stat.Mean(u, nil))
	}
	return nil
}
