package cases

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

// A Field samples a coefficient.
type Field func(g *fdgrid.Grid) ([]float64, error)

// Paper is the paper's smooth medium, with roughness 2.
func Paper(contrast float64) Field {
	return func(g *fdgrid.Grid) ([]float64, error) { return operators.PaperMedium(g, contrast, 2) }
}

// Lognormal is as [operators.LognormalMedium].
func Lognormal(sigma, length float64) Field {
	return func(g *fdgrid.Grid) ([]float64, error) { return operators.LognormalMedium(g, sigma, length, 1) }
}

// twoPhase has a value in the cells that inside picks, and 1 elsewhere. It is given two random fields
// that are uniform in [−1, 1], and smooth over some cells.
func twoPhase(cells, value float64, inside func(p, q float64) bool) Field {
	return func(g *fdgrid.Grid) ([]float64, error) {
		z, err := Lognormal(1, cells/float64(slices.Max(g.Shape())))(g)
		uniform := func(i int) float64 { return math.Erf(math.Log(z[i]) / math.Sqrt2) }
		alpha := constant(g, 1)
		for i := range z {
			if inside(uniform(i), uniform(len(z)-1-i)) {
				alpha[i] = value
			}
		}
		return alpha, err
	}
}

// grains are round, and take a share of the grid.
func grains(share, value float64) Field {
	return twoPhase(2, value, func(p, _ float64) bool { return p < 2*share-1 })
}

// cracks are long insulators. They leave narrow necks, as the pores of a rock do.
func cracks(share float64) Field {
	return twoPhase(6, 0, func(p, q float64) bool { return math.Abs(p) < 2*share && q > 0 })
}

// layered varies a thousandfold along axis 0 alone.
func layered(g *fdgrid.Grid) ([]float64, error) {
	return g.Sample(func(x []float64) float64 { return math.Pow(1e3, math.Sin(20*x[0])/2) }), nil
}

// A Builder makes an operator.
type Builder func(g *fdgrid.Grid) (krylov.Operator, error)

func (f Field) then(build func(g *fdgrid.Grid, alpha []float64) (krylov.Operator, error)) Builder {
	return func(g *fdgrid.Grid) (krylov.Operator, error) {
		alpha, err := f(g)
		if err != nil {
			return nil, err
		}
		return build(g, alpha)
	}
}

// Elliptic is −∇·(α∇u) + σu, by finite volumes.
func Elliptic(alpha Field, shift float64) Builder {
	return alpha.then(func(g *fdgrid.Grid, alpha []float64) (krylov.Operator, error) {
		return operators.NewElliptic(g, alpha, &operators.EllipticSettings{Shift: shift})
	})
}

// absorbing is −Δu + size·σ(x)·u.
func absorbing(sigma Field, size float64) Builder {
	return sigma.then(func(g *fdgrid.Grid, sigma []float64) (krylov.Operator, error) {
		floats.Scale(size, sigma)
		return operators.NewElliptic(g, constant(g, 1), &operators.EllipticSettings{ShiftField: sigma})
	})
}

// rewalled is the matrix of [Elliptic] with any shift, and the terms of its Dirichlet walls multiplied
// by one factor in the first half of the cells and another in the second.
func rewalled(alpha Field, first, second, shift float64) Builder {
	return alpha.then(func(g *fdgrid.Grid, alpha []float64) (krylov.Operator, error) {
		a, err := operators.NewElliptic(g, alpha, nil)
		if err != nil {
			return nil, err
		}
		entries, terms := a.CSR(), make([]float64, g.Size())
		if err := a.Apply(terms, constant(g, 1)); err != nil {
			return nil, err
		}
		for i, term := range terms {
			entries.Set(i, i, entries.At(i, i)+shift+term*([]float64{first, second}[2*i/len(terms)]-1))
		}
		return operators.FromCSR(entries)
	})
}

// Spectral is −∇·(α∇u), with derivatives by FFT.
func Spectral(alpha Field) Builder {
	return alpha.then(func(g *fdgrid.Grid, alpha []float64) (krylov.Operator, error) {
		return operators.NewSpectral(g, alpha, nil)
	})
}

// flowing is −∇·(α∇u) + v·∇u, with one speed along every axis.
func flowing(alpha Field, speed float64) Builder {
	return alpha.then(func(g *fdgrid.Grid, alpha []float64) (krylov.Operator, error) {
		return operators.NewAdvection(g, alpha, slices.Repeat([][]float64{constant(g, speed)}, g.Dims()), nil)
	})
}

// Rotating is −∇·(K∇u), with the K of [operators.RotatingMedium].
func Rotating(ratio float64) Builder {
	return func(g *fdgrid.Grid) (krylov.Operator, error) {
		k, err := operators.RotatingMedium(g, ratio)
		if err != nil {
			return nil, err
		}
		return operators.NewTensor(g, k, nil)
	}
}

func constant(g *fdgrid.Grid, v float64) []float64 { return slices.Repeat([]float64{v}, g.Size()) }

// A Problem is an operator on a grid, made when it is needed.
type Problem struct {
	Name  string
	shape []int
	walls fdgrid.Boundary
	build Builder
}

// New returns a periodic problem, and adds its shape to the name.
func New(name string, build Builder, shape ...int) Problem {
	return Problem{name + ", " + core.Shape(shape), shape, fdgrid.Periodic, build}
}

// Within returns the problem with walls of one kind.
func (p Problem) Within(walls fdgrid.Boundary) Problem {
	p.Name, p.walls = p.Name+", "+walls.String(), walls
	return p
}

// Make returns the operator and its grid.
func (p Problem) Make() (krylov.Operator, *fdgrid.Grid, error) {
	g, err := fdgrid.New(p.shape...)
	if err == nil {
		g, err = g.WithBoundaries(p.walls)
	}
	if err != nil {
		return nil, nil, err
	}
	a, err := p.build(g)
	return a, g, err
}
