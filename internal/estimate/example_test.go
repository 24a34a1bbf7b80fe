package estimate_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/operators"
)

// Two products find the weights of a Laplacian.
func Example() {
	g, err := fdgrid.New(8, 8)
	if err != nil {
		log.Fatal(err)
	}
	faces := &stencil.Faces{Shape: g.Shape(), Weight: [][]float64{
		slices.Repeat([]float64{2}, g.Size()),
		slices.Repeat([]float64{5}, g.Size()),
	}}
	a, err := operators.FromFunc(g.Size(), faces.Apply, nil)
	if err != nil {
		log.Fatal(err)
	}
	counted, err := estimate.OnGrid(a, g)
	if err != nil {
		log.Fatal(err)
	}
	m, err := estimate.FromProducts(counted, g, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("weights %.3f from %d products\n", m.Weight, counted.Products)
	// Output: weights [2.000 5.000] from 2 products
}
