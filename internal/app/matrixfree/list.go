// Package matrixfree has operators of the kinds that users know only by their products, for the
// benchmarks, the tests and the examples.
package matrixfree

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// An Instance is an operator with what its user can tell of it.
type Instance struct {
	A    krylov.Operator
	Grid *fdgrid.Grid // or nil
	// Components is the number of unknowns that lie side by side in a cell, or 0 for one.
	Components int
	// Imaging means that b is the product with a picture, and not noise.
	Imaging bool
}

// RHS returns a right-hand side of the kind that the operator meets.
func (in Instance) RHS() []float64 {
	b := vec.New(in.A.Size())
	if vec.Default.Gaussian(b, 9, 9); in.Imaging {
		picture := slices.Repeat(TwoPhase(in.Grid, 0.04, 1, 0.2, 9), len(b)/in.Grid.Size())
		floats.AddScaled(picture, 0.2, b)
		_ = in.A.Apply(b, picture) // The lengths are ours.
	}
	return b
}

func imaging(build func(int, uint64) Instance) func(int, uint64) Instance {
	return func(side int, seed uint64) Instance {
		in := build(side, seed)
		in.Imaging = true
		return in
	}
}

// A Kind makes instances with about side² unknowns. Each seed gives another medium.
type Kind struct {
	Name string
	// Side is the usual one.
	Side int
	Make func(side int, seed uint64) Instance
}

// Kinds lists them all.
var Kinds = []Kind{
	{"fractional diffusion of order 1, contrast 100", 128, fractional(0.5)},
	{"fractional diffusion of order 1.5, contrast 100", 128, fractional(0.75)},
	{"fractional diffusion with Dirichlet walls", 128, walledFractional},
	{"fractional diffusion, not symmetric", 128, lopsidedFractional},
	{"variable biharmonic", 128, biharmonic},
	{"Cahn-Hilliard step", 128, cahnHilliard},
	{"Dirichlet-to-Neumann map", 256, dirichletToNeumann},
	{"spectral advection-diffusion, ν = 0.01", 96, advection(0.01)},
	{"spectral advection-diffusion, ν = 0.001", 96, advection(0.001)},
	{"motion blur", 128, motionBlur},
	{"deblurring with walls", 128, imaging(deblurring)},
	{"Toeplitz Matérn kernel", 128, toeplitz},
	{"tomography", 64, imaging(tomography)},
	{"kernel under clouds", 96, masked(0.05)},
	{"kernel under a random mask", 96, masked(0)},
	{"kernel on scattered points", 39, scattered},
	{"graph Laplacian", 96, graphLaplacian},
	{"MRI with 8 coils", 64, imaging(resonanceImaging)},
	{"damped Helmholtz", 128, helmholtz},
	{"elasticity, ν = 0.3", 96, elasticity(0.3)},
	{"elasticity, ν = 0.49", 96, elasticity(0.49)},
}

// must is for calls whose arguments this package has made itself.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A product sets dst = Ax. The two may be the same vector.
type product = func(dst, x []float64)

func instance(g *fdgrid.Grid, apply product) Instance {
	return Instance{A: must(operators.FromFunc(g.Size(), apply, nil)), Grid: g}
}

func square(side int) *fdgrid.Grid { return must(fdgrid.New(side, side)) }

func walled(g *fdgrid.Grid) *fdgrid.Grid { return must(g.WithBoundaries(fdgrid.Dirichlet)) }

// smooth returns a random field that runs from 1 to the contrast, and varies over the given length.
func smooth(g *fdgrid.Grid, contrast, length float64, seed uint64) []float64 {
	field := must(operators.LognormalMedium(g, 1, length, seed))
	least, most := slices.Min(field), slices.Max(field)
	return mapped(field, func(v float64) float64 { return math.Pow(contrast, math.Log(v/least)/math.Log(most/least)) })
}

// TwoPhase returns a random image of blobs, with the value inside in half of the cells and outside in the rest.
func TwoPhase(g *fdgrid.Grid, length, inside, outside float64, seed uint64) []float64 {
	return mapped(must(operators.LognormalMedium(g, 1, length, seed)), func(v float64) float64 {
		if v > 1 {
			return inside
		}
		return outside
	})
}

func mapped(field []float64, f func(float64) float64) []float64 {
	values := make([]float64, len(field))
	for i, v := range field {
		values[i] = f(v)
	}
	return values
}

// Counted returns the operator, with a count of its products.
func (in Instance) Counted(products *int) krylov.Operator {
	apply := func(dst, x []float64) {
		*products++
		_ = in.A.Apply(dst, x) // The lengths are checked.
	}
	if _, ok := in.A.(*operators.Complex); ok {
		return must(operators.FromComplexFunc(in.A.Size()/2, func(dst, x []complex128) { apply(operators.AsReal(dst), operators.AsReal(x)) }, nil))
	}
	return must(operators.FromFunc(in.A.Size(), apply, nil))
}

// Settings returns those that tell auto of the components.
func (in Instance) Settings() *precond.AutoSettings {
	if in.Components == 0 {
		return nil
	}
	return &precond.AutoSettings{Components: precond.SideBySide(in.Components)}
}
