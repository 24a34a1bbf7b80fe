package effective_test

import (
	"context"
	"fmt"
	"log"

	"github.com/matprobe/matprobe/effective"
	"github.com/matprobe/matprobe/fdgrid"
)

// A channel with a bend joins the top to the bottom, and nothing joins the sides.
func ExamplePlates() {
	g, err := fdgrid.New(3, 4)
	if err != nil {
		log.Fatal(err)
	}
	pores := []float64{
		1, 0, 0, 0,
		1, 1, 1, 0,
		0, 0, 1, 0,
	}
	for axis := range g.Dims() {
		result, err := effective.Plates(context.Background(), g, pores, axis, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("axis %d: conductivity %.3f, tortuosity %.3f\n", axis, result.Conductivity, result.Tortuosity)
	}
	// Output:
	// axis 0: conductivity 0.150, tortuosity 2.778
	// axis 1: conductivity 0.000, tortuosity +Inf
}
