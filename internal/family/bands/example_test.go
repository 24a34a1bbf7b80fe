package bands_test

import (
	"fmt"
	"log"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/model"
	"github.com/matprobe/matprobe/internal/family/bands"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Fit the inverse of a heat step from its products, and try it on noise.
func Example() {
	g, err := fdgrid.New(32, 32)
	if err != nil {
		log.Fatal(err)
	}
	a, err := model.Heat(g)
	if err != nil {
		log.Fatal(err)
	}
	c, err := bands.Fit(a, g, bands.Settings{Probes: 8, Wedges: 1, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	x, y := vec.New(g.Size()), vec.New(g.Size())
	vec.Gaussian(x, 2, 0)
	err = a.Apply(y, x)
	if err != nil {
		log.Fatal(err)
	}
	c.Apply(y, y)
	vec.AddScaled(y, -1, x)
	fmt.Println("‖CAx − x‖ < ‖x‖/2:", vec.Norm(y) < vec.Norm(x)/2)
	// Output: ‖CAx − x‖ < ‖x‖/2: true
}
