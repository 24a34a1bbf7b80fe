package model_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/model"
)

// A heat step leaves a uniform temperature as it is.
func Example() {
	g, err := fdgrid.New(16, 16)
	if err != nil {
		log.Fatal(err)
	}
	a, err := model.Heat(g)
	if err != nil {
		log.Fatal(err)
	}
	y := make([]float64, g.Size())
	err = a.Apply(y, slices.Repeat([]float64{20}, g.Size()))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f to %.3f\n", slices.Min(y), slices.Max(y))
	// Output: 20.000 to 20.000
}
