package matprobe_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// Grid, operator, preconditioner, solve.
func Example() {
	g, err := fdgrid.New(128, 128)
	if err != nil {
		log.Fatal(err)
	}
	alpha := g.Sample(func(x []float64) float64 { return 2 + math.Cos(2*math.Pi*x[0]) })
	a, err := operators.NewElliptic(g, alpha, nil)
	if err != nil {
		log.Fatal(err)
	}
	c, err := precond.NewAuto(a, g, nil)
	if err != nil {
		log.Fatal(err)
	}
	b := g.Sample(func(x []float64) float64 { return math.Sin(2 * math.Pi * x[1]) })
	u := make([]float64, g.Size())
	result, err := krylov.Solve(context.Background(), u, a, b, c, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Reason)
	// Output: converged
}
