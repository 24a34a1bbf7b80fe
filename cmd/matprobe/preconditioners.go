package main

import (
	"fmt"
	"strings"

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

// A family is a value of --precond. Its build returns nil for no preconditioner.
type family struct {
	name  string
	build func(p *problem, f *methodFlags) (preconditioner, error)
}

// families lists every value of --precond. The first is the default of solve,
// and the others are that of compare.
var families = []family{
	{"auto", func(p *problem, f *methodFlags) (preconditioner, error) {
		return precond.NewAuto(p.a, p.grid, &precond.AutoSettings{Double: !f.single})
	}},
	{"none", func(*problem, *methodFlags) (preconditioner, error) { return nil, nil }},
	{"jacobi", func(p *problem, _ *methodFlags) (preconditioner, error) { return precond.NewJacobi(p.a, p.grid) }},
	{"green", func(p *problem, _ *methodFlags) (preconditioner, error) { return precond.NewGreen(p.a, p.grid, nil) }},
	{"green-jacobi", func(p *problem, _ *methodFlags) (preconditioner, error) {
		return precond.NewGreenJacobi(p.a, p.grid, nil)
	}},
	{"probe", func(p *problem, f *methodFlags) (preconditioner, error) {
		return precond.NewProbe(p.a, p.grid, &f.probe)
	}},
	{"two-level", func(p *problem, f *methodFlags) (preconditioner, error) {
		return precond.NewTwoLevel(p.a, p.grid, &precond.TwoLevelSettings{Single: f.single})
	}},
	{"flux", func(p *problem, f *methodFlags) (preconditioner, error) {
		return precond.NewFlux(p.a, p.grid, &precond.FluxSettings{Single: f.single})
	}},
	{"multigrid", func(p *problem, _ *methodFlags) (preconditioner, error) {
		return precond.NewMultigrid(p.a, p.grid, nil)
	}},
	{"bands", func(p *problem, f *methodFlags) (preconditioner, error) {
		return precond.NewBands(p.a, p.grid, &precond.BandsSettings{Seed: f.probe.Seed})
	}},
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
