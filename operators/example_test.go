package operators_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

func ExampleNewElliptic() {
	g, err := fdgrid.New(4) // periodic, with h = 1/4
	if err != nil {
		log.Fatal(err)
	}
	a, err := operators.NewElliptic(g, []float64{1, 1, 3, 3}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(a.CSR()))
	// Output:
	// ⎡ 40  -16    0  -24⎤
	// ⎢-16   40  -24    0⎥
	// ⎢  0  -24   72  -48⎥
	// ⎣-24    0  -48   72⎦
}

// A bar of two materials is held at 10 on the left and at 50 on the right.
func ExampleElliptic_AddWall() {
	g, err := fdgrid.New(4)
	if err != nil {
		log.Fatal(err)
	}
	if g, err = g.WithBoundaries(fdgrid.Dirichlet); err != nil {
		log.Fatal(err)
	}
	a, err := operators.NewElliptic(g, []float64{1, 1, 3, 3}, nil)
	if err != nil {
		log.Fatal(err)
	}

	u, b := make([]float64, 4), make([]float64, 4)
	if err := a.AddWall(b, fdgrid.Wall{Axis: 0}, 10); err != nil {
		log.Fatal(err)
	}
	// Data that vary along a wall come from a function of position.
	right := fdgrid.Wall{Axis: 0, Upper: true}
	values := g.SampleWall(right, func(x []float64) float64 { return 50 * x[0] })
	if err := a.AddWall(b, right, values...); err != nil {
		log.Fatal(err)
	}

	if _, err := krylov.Solve(context.Background(), u, a, b, nil, nil); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", u)
	// Output: [17.5 32.5 42.5 47.5]
}

func ExampleFromFunc() {
	const n = 4
	a, err := operators.FromFunc(n, func(dst, x []float64) {
		for i := range dst {
			dst[i] = 3*x[i] - x[(i+1)%n] - x[(i+n-1)%n]
		}
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	y := make([]float64, n)
	if err := a.Apply(y, []float64{1, 0, 0, 0}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(y)
	// Output: [3 -1 0 -1]
}
