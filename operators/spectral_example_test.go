package operators_test

import (
	"fmt"
	"log"
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/operators"
)

// Eight cells differentiate a low wave exactly.
func ExampleNewSpectral() {
	g, err := fdgrid.New(8)
	if err != nil {
		log.Fatal(err)
	}
	a, err := operators.NewSpectral(g, g.Sample(func([]float64) float64 { return 1 }), nil)
	if err != nil {
		log.Fatal(err)
	}
	u := g.Sample(func(x []float64) float64 { return math.Cos(2 * math.Pi * x[0]) })
	if err := a.Apply(u, u); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.10f %.10f\n", u[0], 4*math.Pi*math.Pi)
	// Output: 39.4784176044 39.4784176044
}
