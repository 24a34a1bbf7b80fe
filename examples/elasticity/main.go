// Elasticity stretches a periodic image of two phases, and finds its displacements and its effective
// stiffness. The operator is a function with two unknowns in each cell, of which auto inverts the mean symbol.
//
//	go run ./examples/elasticity -out elasticity.png
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/internal/app/matrixfree"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

func main() {
	size := flag.Int("size", 192, "cells on each side")
	contrast := flag.Float64("contrast", 10, "Young's modulus of the stiff phase; that of the other is 1")
	poisson := flag.Float64("poisson", 0.3, "Poisson's ratio of both")
	out := flag.String("out", "", "write a picture to this PNG `file`")
	flag.Parse()
	if _, err := run(os.Stdout, *size, *contrast, *poisson, *out); err != nil {
		log.Fatal(err)
	}
}

// stretch holds the displacements of a cell's corners under a unit strain along axis 1.
var stretch = [8]float64{3: 1, 7: 1}

// run returns the effective stiffness: twice the mean energy under that strain.
func run(w io.Writer, size int, contrast, poisson float64, out string) (float64, error) {
	g, err := fdgrid.New(size, size)
	if err != nil {
		return 0, err
	} else if !(contrast > 0 && poisson > -1 && poisson < 0.5) {
		return 0, errors.New("the contrast must be positive, and Poisson's ratio between −1 and ½")
	}
	young := matrixfree.TwoPhase(g, 0.03, contrast, 1, 1)
	solid := matrixfree.NewSolid(size, size, young, poisson)
	a, err := operators.FromFunc(2*g.Size(), solid.Apply, nil)
	if err != nil {
		return 0, err
	}
	b, u := make([]float64, a.Size()), make([]float64, a.Size())
	for cell, modulus := range young { // The periodic part u makes up for the forces of the mean strain.
		for i, unknown := range solid.Unknowns(cell) {
			b[unknown] -= modulus * floats.Dot(solid.Element[i][:], stretch[:])
		}
	}
	plain, err := krylov.Solve(context.Background(), u, a, b, nil, nil)
	if err != nil {
		return 0, err
	}
	c, err := precond.NewAuto(a, g, &precond.AutoSettings{Components: precond.SideBySide(2)})
	if err != nil {
		return 0, err
	}
	probed, err := krylov.Solve(context.Background(), u, a, b, c, nil)
	if err != nil {
		return 0, err
	}
	energy := energies(solid, young, u)
	stiffness := floats.Sum(energy) / float64(len(energy))
	fmt.Fprintf(w, "%v\neffective stiffness %.4f; %d products with A, and %d with no preconditioner\n", c, stiffness, c.Products()+probed.Products, plain.Products)
	if out == "" {
		return stiffness, nil
	}
	field := func(values []float64) figure.Field { return figure.Field{Rows: size, Cols: size, Values: values} }
	return stiffness, figure.Save(out, 3, figure.Grey{Title: "Young's modulus", Field: field(young)},
		figure.HeatMap{Labels: figure.Labels{Title: "Twice the strain energy"}, Field: field(energy)},
		figure.Convergence(figure.History("none", 0, plain.History), figure.History(c.Name(), c.Products(), probed.History)))
}

func energies(solid *matrixfree.Solid, young, u []float64) []float64 {
	energy := make([]float64, len(young))
	for cell, modulus := range young {
		corners := stretch
		for i, unknown := range solid.Unknowns(cell) {
			corners[i] += u[unknown]
		}
		for i, v := range corners {
			energy[cell] += modulus * v * floats.Dot(solid.Element[i][:], corners[:])
		}
	}
	return energy
}
