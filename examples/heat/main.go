// Heat steps the equation ∂u/∂t = ∇·(α∇u) by backward Euler. One preconditioner and
// one solver serve every step, and the same run without a preconditioner stands beside it.
//
//	go run ./examples/heat -out heat.png
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"slices"
	"time"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

const (
	dt    = 1e-3
	steps = 20
)

func main() {
	size := flag.Int("size", 256, "cells on each side of the periodic unit square")
	out := flag.String("out", "", "write a picture to this PNG `file`")
	flag.Parse()
	if _, err := run(os.Stdout, *size, *out); err != nil {
		log.Fatal(err)
	}
}

// diffusivity varies by a factor of 100, in winding stripes.
func diffusivity(x []float64) float64 {
	return math.Pow(10, math.Sin(4*math.Pi*x[0]+1.5*math.Sin(2*math.Pi*x[1]))) / 4
}

func hotDisc(x []float64) float64 {
	if math.Hypot(x[0]-0.5, x[1]-0.5) < 0.25 {
		return 1
	}
	return 0
}

// A trial is the time loop under one preconditioner.
type trial struct {
	name        string
	u           []float64 // the temperature at the end
	iterations  []float64 // of each step
	products    int
	setup, loop time.Duration
}

// march solves (I/dt − ∇·α∇)u = previous/dt at each step.
func (t *trial) march(a krylov.Operator, c krylov.Preconditioner, initial []float64) error {
	start := time.Now()
	solver, err := krylov.NewSolver(a, c, nil) // keeps its work vectors
	if err != nil {
		return err
	}
	t.u = slices.Clone(initial)
	b := make([]float64, len(t.u))
	for step := 1; step <= steps; step++ {
		for i, u := range t.u {
			b[i] = u / dt
		}
		result, err := solver.SolveFrom(context.Background(), t.u, b, t.u) // starts from the last step
		if err != nil {
			return fmt.Errorf("%s, step %d: %w", t.name, step, err)
		}
		t.iterations, t.products = append(t.iterations, float64(result.Iterations)), t.products+result.Products
	}
	t.loop = time.Since(start)
	return nil
}

func run(w io.Writer, size int, out string) ([]*trial, error) {
	g, err := fdgrid.New(size, size)
	if err != nil {
		return nil, err
	}
	alpha, initial := g.Sample(diffusivity), g.Sample(hotDisc)
	a, err := operators.NewElliptic(g, alpha, &operators.EllipticSettings{Shift: 1 / dt})
	if err != nil {
		return nil, err
	}
	start := time.Now()
	c, err := precond.NewAuto(a, g, &precond.AutoSettings{Solves: steps})
	if err != nil {
		return nil, err
	}
	auto, plain := &trial{name: c.Name(), products: c.Products(), setup: time.Since(start)}, &trial{name: "none"}
	if err := auto.march(a, c, initial); err != nil {
		return nil, err
	}
	if err := plain.march(a, nil, initial); err != nil {
		return nil, err
	}
	trials := []*trial{plain, auto}
	if err := report(w, trials); err != nil || out == "" {
		return trials, err
	}
	return trials, draw(out, size, alpha, initial, trials)
}
