package fdgrid_test

import (
	"fmt"
	"log"

	"github.com/matprobe/matprobe/fdgrid"
)

func Example() {
	g, err := fdgrid.New(2, 4)
	if err != nil {
		log.Fatal(err)
	}
	g, err = g.WithBoundaries(fdgrid.Periodic, fdgrid.Dirichlet)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(g, g.Spacing(), g.Boundaries())
	fmt.Println(g.Sample(func(x []float64) float64 { return x[1] }))
	// Output:
	// 2x4 [0.25 0.25] [periodic dirichlet]
	// [0.125 0.375 0.625 0.875 0.125 0.375 0.625 0.875]
}
