package bands_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/model"
	"github.com/matprobe/matprobe/internal/family/bands"
	"github.com/matprobe/matprobe/internal/inspect"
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
	s, err := inspect.New(vec.Default, a, g)
	if err != nil {
		log.Fatal(err)
	}
	c, err := bands.NewPlan(s.Mesh, bands.Settings{Probes: 8, Seed: 1}).Fill(s)
	if err != nil {
		log.Fatal(err)
	}
	x, y := vec.New(g.Size()), vec.New(g.Size())
	vec.Default.Gaussian(x, 2, 0)
	if err := errors.Join(a.Apply(y, x), c.Apply(s.Env, y, y)); err != nil {
		log.Fatal(err)
	}
	vec.Default.AddScaled(y, -1, x)
	fmt.Println("‖CAx − x‖ < ‖x‖/2:", vec.Default.Norm(y) < vec.Default.Norm(x)/2)
	// Output: ‖CAx − x‖ < ‖x‖/2: true
}
