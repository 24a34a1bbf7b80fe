package main

import (
	"fmt"
	"strings"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
)

// A preconditioner is what the command needs of the types in package precond.
type preconditioner interface {
	krylov.Preconditioner
	fmt.Stringer
	Name() string
	Products() int
}

// A need is what a family asks of the grid.
type need int

const (
	noGrid need = iota
	anyGrid
	periodicGrid
)

// A family is a value of --precond. Its constructor returns nil for no preconditioner.
type family struct {
	name      string
	needs     need
	construct func(a krylov.Operator, g *fdgrid.Grid, f *methodFlags) (preconditioner, error)
}

// families lists every value of --precond, in the order of compare: the slowest set-ups come last.
var families = []family{
	{"auto", noGrid, func(a krylov.Operator, g *fdgrid.Grid, f *methodFlags) (preconditioner, error) {
		return precond.NewAuto(a, g, &precond.AutoSettings{Double: !f.single, Solves: f.solves})
	}},
	{"none", noGrid, func(krylov.Operator, *fdgrid.Grid, *methodFlags) (preconditioner, error) { return nil, nil }},
	{"jacobi", noGrid, func(a krylov.Operator, g *fdgrid.Grid, _ *methodFlags) (preconditioner, error) {
		return precond.NewJacobi(a, g)
	}},
	{"green", anyGrid, func(a krylov.Operator, g *fdgrid.Grid, _ *methodFlags) (preconditioner, error) {
		return precond.NewGreen(a, g, nil)
	}},
	{"green-jacobi", anyGrid, func(a krylov.Operator, g *fdgrid.Grid, _ *methodFlags) (preconditioner, error) {
		return precond.NewGreenJacobi(a, g, nil)
	}},
	{"flux", anyGrid, func(a krylov.Operator, g *fdgrid.Grid, f *methodFlags) (preconditioner, error) {
		return precond.NewFlux(a, g, &precond.FluxSettings{Single: f.single})
	}},
	{"two-level", anyGrid, func(a krylov.Operator, g *fdgrid.Grid, f *methodFlags) (preconditioner, error) {
		return precond.NewTwoLevel(a, g, &precond.TwoLevelSettings{Single: f.single})
	}},
	{"multigrid", noGrid, func(a krylov.Operator, g *fdgrid.Grid, _ *methodFlags) (preconditioner, error) {
		return precond.NewMultigrid(a, g, nil)
	}},
	{"bands", periodicGrid, func(a krylov.Operator, g *fdgrid.Grid, f *methodFlags) (preconditioner, error) {
		return precond.NewBands(a, g, &precond.BandsSettings{Seed: f.probe.Seed})
	}},
	{"probe", periodicGrid, func(a krylov.Operator, g *fdgrid.Grid, f *methodFlags) (preconditioner, error) {
		return precond.NewProbe(a, g, &f.probe)
	}},
}

// build returns the family's preconditioner. The error matches [precond.ErrUnsuited] if it does not apply.
func (y family) build(a krylov.Operator, g *fdgrid.Grid, f *methodFlags) (preconditioner, error) {
	switch {
	case y.needs >= anyGrid && g == nil:
		return nil, fmt.Errorf("%w: it needs a grid, which --shape gives a matrix", precond.ErrUnsuited)
	case y.needs == periodicGrid && !g.IsPeriodic():
		return nil, fmt.Errorf("%w: it needs a periodic grid, with no walls", precond.ErrUnsuited)
	}
	return y.construct(a, g, f)
}

func familyNames() []string {
	names := make([]string, len(families))
	for i, f := range families {
		names[i] = f.name
	}
	return names
}

func findFamily(name string) (family, error) {
	for _, f := range families {
		if strings.EqualFold(f.name, name) {
			return f, nil
		}
	}
	return family{}, fmt.Errorf("--precond: %q is not one of %s", name, strings.Join(familyNames(), ", "))
}
