// Helmholtz sends damped waves from a point through a lens: −Δu − (1 + iε)·k(x)²·u = δ on a periodic
// square. The operator is a complex function, of which auto inverts the mean symbol.
//
//	go run ./examples/helmholtz -out helmholtz.png
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

const damping = 0.1 // ε

func main() {
	size := flag.Int("size", 192, "cells on each side")
	waves := flag.Float64("waves", 12, "wavelengths along a side")
	lens := flag.Float64("lens", 1.3, "the index of refraction at the centre of the lens")
	out := flag.String("out", "", "write a picture to this PNG `file`")
	flag.Parse()
	if _, err := run(os.Stdout, *size, *waves, *lens, *out); err != nil {
		log.Fatal(err)
	}
}

func run(w io.Writer, n int, waves, lens float64, out string) ([]complex128, error) {
	g, err := fdgrid.New(n, n)
	if err != nil {
		return nil, err
	}
	index := g.Sample(func(x []float64) float64 {
		return 1 + (lens-1)*math.Exp(-math.Pow(math.Hypot(x[0]-0.5, x[1]-0.5)/0.13, 4))
	})
	a, err := operators.FromComplexFunc(g.Size(), func(dst, u []complex128) {
		for cell, refraction := range index {
			i, j, kh := cell/n, cell%n, 2*math.Pi*waves*refraction/float64(n)
			around := u[(i+1)%n*n+j] + u[(i+n-1)%n*n+j] + u[i*n+(j+1)%n] + u[i*n+(j+n-1)%n]
			dst[cell] = (4-complex(kh*kh, damping*kh*kh))*u[cell] - around
		}
	}, nil)
	if err != nil {
		return nil, err
	}
	c, err := precond.NewAuto(a, g, nil)
	if err != nil {
		return nil, err
	}
	b, u := make([]complex128, g.Size()), make([]complex128, g.Size())
	b[n/2*n+n/4] = 1
	plain, err := krylov.Solve(context.Background(), operators.AsReal(u), a, operators.AsReal(b), nil, &krylov.Settings{MaxIterations: 300})
	if err != nil && !errors.Is(err, krylov.ErrNotConverged) {
		return nil, err
	}
	probed, err := krylov.Solve(context.Background(), operators.AsReal(u), a, operators.AsReal(b), c, nil)
	if err != nil {
		return nil, err
	}
	fmt.Fprintf(w, "%v\n%d products with A; with no preconditioner the residual is %.1g after %d\n", c, c.Products()+probed.Products, plain.Residual, plain.Products)
	if out == "" {
		return u, nil
	}
	wave := figure.Field{Rows: n, Cols: n, Values: cmplxs.Real(make([]float64, len(u)), u), Scale: figure.Range{Min: -0.03, Max: 0.03}}
	return u, figure.Save(out, 3, figure.Grey{Title: "Index of refraction", Field: figure.Field{Rows: n, Cols: n, Values: index}},
		figure.Grey{Title: "Real part of u", Field: wave},
		figure.Convergence(figure.History("none", 0, plain.History), figure.History(c.Name(), c.Products(), probed.History)))
}
