// Solve shows the four calls of a solve: grid, operator, preconditioner, solver.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"os"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func conductivity(x []float64) float64 {
	return 1.2 + math.Sin(2*math.Pi*x[0])*math.Cos(4*math.Pi*x[1])
}

// run solves −∇·(α∇u) = b on the periodic unit square.
func run(w io.Writer) error {
	g, err := fdgrid.New(128, 128)
	if err != nil {
		return err
	}
	a, err := operators.NewEllipticFunc(g, conductivity, nil)
	if err != nil {
		return err
	}
	c, err := precond.NewAuto(a, g, nil)
	if err != nil {
		return err
	}

	// A source and a sink. With periodic boundaries they must balance.
	u, b := make([]float64, g.Size()), make([]float64, g.Size())
	b[32*128+32], b[96*128+80] = 1, -1
	result, err := krylov.Solve(context.Background(), u, a, b, c, nil)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "%v in %d iterations, residual %.1e\n", result.Reason, result.Iterations, result.Residual)
	return nil
}
