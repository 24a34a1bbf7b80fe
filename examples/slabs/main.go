// Command slabs solves on all the ranks of an MPI job: first with the elliptic operator, and then with a
// function of its own. Without MPI it runs in one process.
//
//	go build -tags mpi ./examples/slabs && mpirun -n 4 ./slabs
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
	"github.com/matprobe/matprobe/mpi"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

func main() {
	world, err := mpi.Init()
	if err != nil {
		log.Fatal(err)
	}
	err = run(world, os.Stdout, 256)
	if world.Close(); err != nil { // Every rank has the same error.
		log.Fatal(err)
	}
}

func run(world *mpi.Comm, w io.Writer, n int) error {
	if world.Rank() > 0 {
		w = io.Discard
	}
	g, err := fdgrid.NewDistributed(world, n, n)
	if err != nil {
		return err
	}
	// Sample gives this rank's slab.
	alpha := g.Sample(func(x []float64) float64 { return 1.1 + math.Sin(2*math.Pi*x[0])*math.Cos(4*math.Pi*x[1]) })
	diffusion, err := operators.NewElliptic(g, alpha, &operators.EllipticSettings{Shift: 1})
	if err != nil {
		return err
	}
	if err := solve(w, "diffusion", diffusion, g); err != nil {
		return err
	}
	own, err := operators.FromFunc(g.Size(), reaction(g, alpha), &operators.FuncSettings{Grid: g})
	if err != nil {
		return err
	}
	return solve(w, "reaction", own, g)
}

// reaction returns the product with −Δ + σ on our slab of a periodic square.
func reaction(g *fdgrid.Grid, sigma []float64) func(dst, x []float64) {
	n := g.Shape()[1]
	padded := make([]float64, n+g.Size()+n)
	return func(dst, x []float64) {
		copy(padded[n:], x)
		_ = g.Halo(padded[:n], padded[n+len(x):], x) // which fails only on a wrong length
		for i, u := range x {
			row := x[i-i%n:]
			dst[i] = float64(n*n)*(4*u-padded[i]-padded[i+2*n]-row[(i+n-1)%n]-row[(i+1)%n]) + sigma[i]*u
		}
	}
}

// solve prints how well it recovers a known u from Au.
func solve(w io.Writer, name string, a krylov.Operator, g *fdgrid.Grid) error {
	u := g.Sample(func(x []float64) float64 { return math.Exp(math.Sin(2 * math.Pi * (x[0] + x[1]))) })
	b, x := make([]float64, len(u)), make([]float64, len(u))
	if err := a.Apply(b, u); err != nil {
		return err
	}
	c, err := precond.NewAuto(a, g, nil)
	if err != nil {
		return err
	}
	result, err := krylov.Solve(context.Background(), x, a, b, c, nil)
	if err != nil {
		return err
	}
	squares := make([]float64, 2)
	for i, want := range u {
		squares[0], squares[1] = squares[0]+(x[i]-want)*(x[i]-want), squares[1]+want*want
	}
	g.Comm().Sum(squares)
	_, err = fmt.Fprintf(w, "%s: %s, %d iterations, error %.0e\n", name, c.Name(), result.Iterations, math.Sqrt(squares[0]/squares[1]))
	return g.Comm().Agree(err)
}
