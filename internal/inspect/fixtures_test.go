package inspect_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

const (
	periodic  = fdgrid.Periodic
	dirichlet = fdgrid.Dirichlet
	neumann   = fdgrid.Neumann
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// grid has unit cells.
func grid(shape []int, walls ...fdgrid.Boundary) *fdgrid.Grid {
	g := must(must(fdgrid.New(shape...)).WithSpacing(constant(len(shape), 1)...))
	if walls != nil {
		g = must(g.WithBoundaries(walls...))
	}
	return g
}

// eachGrid visits small grids with every choice of walls.
func eachGrid(visit func(g *fdgrid.Grid)) {
	for _, shape := range [][]int{{1}, {2}, {3}, {11}, {1, 5}, {4, 1}, {2, 2}, {2, 5}, {3, 3}, {5, 4}, {1, 2, 3}, {3, 4, 2}} {
		for k := range int(math.Pow(3, float64(len(shape)))) {
			walls := []fdgrid.Boundary{fdgrid.Boundary(k % 3), fdgrid.Boundary(k / 3 % 3), fdgrid.Boundary(k / 9)}
			visit(must(grid(shape, walls[:len(shape)]...).WithSpacing([]float64{1, 0.8, 1.3}[:len(shape)]...)))
		}
	}
}

func constant(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }

// field returns n values between 1 and 2.
func field(n, seed int) []float64 {
	rng, x := rand.New(rand.NewPCG(1, uint64(seed))), make([]float64, n)
	for i := range x {
		x[i] = 1 + rng.Float64()
	}
	return x
}

func elliptic(g *fdgrid.Grid, alpha, shift []float64) *operators.Elliptic {
	return must(operators.NewElliptic(g, alpha, &operators.EllipticSettings{ShiftField: shift}))
}

// A function offers nothing but products.
type function struct {
	n     int
	apply func(dst, x []float64) error
}

func (f function) Size() int                    { return f.n }
func (f function) Apply(dst, x []float64) error { return f.apply(dst, x) }

func times(factor float64, a krylov.Operator) function {
	return function{a.Size(), func(dst, x []float64) error {
		defer floats.Scale(factor, dst)
		return a.Apply(dst, x)
	}}
}

// ring is the circulant matrix with some weights by offset.
func ring(n int, weights map[int]float64) *operators.Matrix {
	d := mat.NewDense(n, n, nil)
	for i := range n {
		for offset, w := range weights {
			d.Set(i, (i+offset+n)%n, w)
		}
	}
	return must(operators.FromMatrix(d))
}

// global couples every cell to every other.
func global(n int) function {
	return function{n, func(dst, x []float64) error {
		vec.Default.Affine(dst, 1, x, floats.Sum(x))
		return nil
	}}
}

func subject(a krylov.Operator, g *fdgrid.Grid) *inspect.Subject {
	return must(inspect.New(vec.Default, a, g))
}

// entries returns those of an operator, by rows, from its products with unit vectors.
func entries(a krylov.Operator) []float64 {
	n := a.Size()
	d := mat.NewDense(n, n, nil)
	for j := range n {
		unit, column := make([]float64, n), make([]float64, n)
		unit[j] = 1
		d.SetCol(j, must(column, a.Apply(column, unit)))
	}
	return d.RawMatrix().Data
}

func entriesOf(k stencil.Kernel, n int) []float64 {
	all := make([]float64, n*n)
	for i := range n {
		k.Row(i, func(j int, v float64) { all[i*n+j] += v })
	}
	return all
}

func requireNear(t *testing.T, want, got []float64, context ...any) {
	t.Helper()
	require.False(t, floats.HasNaN(got), context...)
	require.LessOrEqual(t, floats.Distance(want, got, math.Inf(1)), 1e-12*floats.Norm(want, math.Inf(1)), context...)
}
