package cases

import (
	"fmt"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Case is a diffusion on which the families are timed.
type Case struct {
	Problem
	Options choose.Options
}

// Calibration lists the cases. After a change to it, make the record in package choose anew.
func Calibration() (list []Case) {
	add := func(name string, build Builder, shapes ...[]int) {
		for _, shape := range shapes {
			list = append(list, Case{New(name, build, shape...), choose.Options{Single: true}})
		}
	}
	line, tiny, small, large := []int{4096}, []int{16, 16}, []int{128, 128}, []int{512, 512}
	medium, cube, largeCube := []int{256, 256}, []int{32, 32, 32}, []int{64, 64, 64}

	add("smooth 2", Elliptic(Paper(1), 0), []int{128}, tiny, medium)
	add("smooth 10", Elliptic(Paper(10), 0), line, tiny, small, large, cube, largeCube)
	add("smooth 100", Elliptic(Paper(100), 0), []int{48, 48}, large, cube)
	add("smooth 1e4", Elliptic(Paper(1e4), 0), small, large)
	add("lognormal", Elliptic(Lognormal(1, 0.05), 0), line, medium, cube)
	add("rough", Elliptic(Lognormal(1, 0.005), 0), medium)
	add("uncorrelated", Elliptic(Lognormal(3, 0.001), 0), small, cube)
	add("very rough", Elliptic(Lognormal(3, 0.01), 0), small)
	for _, value := range []float64{0.3, 0.1, 0.01, 1e-4} {
		add(fmt.Sprint("grains of ", value), Elliptic(grains(0.3, value), 0), medium, cube)
	}
	for _, share := range []float64{0.002, 0.02, 0.1, 0.2} {
		add(fmt.Sprint("pores of share ", share), Elliptic(grains(share, 0), 0), medium, cube)
	}
	for _, share := range []float64{0.05, 0.1, 0.15} {
		add(fmt.Sprint("cracks of share ", share), Elliptic(cracks(share), 0), medium, cube)
	}
	for _, shift := range []float64{1, 1e3, 1e5, 1e7} {
		add(fmt.Sprint("shift ", shift), Elliptic(Paper(100), shift), medium)
	}
	add("varying shift 1e3", absorbing(Paper(1e3), 1e3), small)
	add("varying shift 1e5", absorbing(Paper(1e3), 1e5), medium, cube)
	add("tensor 3", Rotating(3), small, cube)
	add("tensor 10", Rotating(10), medium)
	add("tensor 100", Rotating(100), medium)
	add("spectral 10", Spectral(Paper(10)), []int{64, 64}, medium, cube)
	add("spectral 100", Spectral(Paper(100)), small)
	add("flow 1", flowing(Paper(10), 1), medium)
	add("flow 10", flowing(Paper(10), 10), small, cube)
	add("flow 30", flowing(Paper(1), 30), small)

	for _, p := range []Problem{
		New("nodes", rewalled(Paper(10), 0.5, 0.5, 0), small...), New("nodes", rewalled(Paper(10), 0.5, 0.5, 0), cube...),
		New("waves", rewalled(Paper(1), 1, 1, -300), small...), New("half a wall", rewalled(Paper(10), 1, 0, 0), small...),
		New("layers", Elliptic(layered, 0), medium...), New("layers", Elliptic(layered, 0), cube...),
	} {
		list = append(list, Case{p.Within(fdgrid.Dirichlet), choose.Options{Single: true}})
	}

	smooth := func(shape []int) Problem { return New("smooth 10", Elliptic(Paper(10), 0), shape...) }
	for _, p := range []Problem{smooth(small), smooth(large), smooth(largeCube), smooth(medium).Within(fdgrid.Dirichlet), smooth(medium).Within(fdgrid.Neumann)} {
		p.Name += ", float64"
		list = append(list, Case{Problem: p})
	}
	return list
}

// Inspect makes the operator, and reads its medium as auto does.
func (c Case) Inspect() (*inspect.Subject, *inspect.Medium, error) {
	a, g, err := c.Make()
	if err != nil {
		return nil, nil, err
	}
	s, err := inspect.New(vec.Default, a, g)
	if err != nil {
		return nil, nil, err
	}
	m, err := s.Medium()
	return s, m, err
}
