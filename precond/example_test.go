package precond_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// Solve −∇·(α∇u) = b on a smooth periodic medium, and leave the choice to the library.
func ExampleNewAuto() {
	g, err := fdgrid.New(128, 128)
	if err != nil {
		log.Fatal(err)
	}
	alpha := g.Sample(func(x []float64) float64 { return 2 + math.Sin(2*math.Pi*x[0])*math.Cos(2*math.Pi*x[1]) })
	a, err := operators.NewElliptic(g, alpha, nil)
	if err != nil {
		log.Fatal(err)
	}
	c, err := precond.NewAuto(a, g, nil)
	if err != nil {
		log.Fatal(err)
	}

	b := g.Sample(func(x []float64) float64 { return math.Sin(2 * math.Pi * (x[0] + x[1])) })
	u := make([]float64, g.Size())
	result, err := krylov.Solve(context.Background(), u, a, b, c, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("family:", c.Name()) // c.Reason() says why
	fmt.Println("fewer than 10 iterations:", result.Iterations < 10)
	// Output:
	// family: two-level
	// fewer than 10 iterations: true
}

// Precondition an operator of fourth order, I + L² for a diffusion L, given only as a function.
func ExampleNewBands() {
	g, err := fdgrid.New(64, 64)
	if err != nil {
		log.Fatal(err)
	}
	alpha := g.Sample(func(x []float64) float64 { return 2 + math.Sin(2*math.Pi*x[0])*math.Cos(2*math.Pi*x[1]) })
	l, err := operators.NewElliptic(g, alpha, nil)
	if err != nil {
		log.Fatal(err)
	}
	a, err := operators.FromFunc(g.Size(), func(dst, x []float64) {
		if err := errors.Join(l.Apply(dst, x), l.Apply(dst, dst)); err != nil {
			log.Fatal(err)
		}
		floats.Add(dst, x)
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	c, err := precond.NewBands(a, g, nil)
	if err != nil {
		log.Fatal(err)
	}

	b, u := make([]float64, g.Size()), make([]float64, g.Size())
	b[0] = 1
	result, err := krylov.Solve(context.Background(), u, a, b, c, &krylov.Settings{Tolerance: 1e-6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("order %.0f, from %d products\n", c.Order(), c.Products())
	fmt.Println("fewer than 50 iterations:", result.Iterations < 50)
	// Output:
	// order 4, from 14 products
	// fewer than 50 iterations: true
}
