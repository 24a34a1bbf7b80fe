package stencil_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

var env = vec.Default

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// field returns n values between 1 and 10.
func field(n, seed int) []float64 {
	rng, x := rand.New(rand.NewPCG(1, uint64(seed))), make([]float64, n)
	for i := range x {
		x[i] = 1 + 9*rng.Float64()
	}
	return x
}

// eachMesh visits small meshes with every pair of ends on every axis, and unequal widths.
func eachMesh(visit func(m *mesh.Mesh)) {
	ends := [][2]mesh.Kind{
		{mesh.Periodic, mesh.Periodic}, {mesh.Dirichlet, mesh.Dirichlet}, {mesh.Neumann, mesh.Neumann},
		{mesh.Dirichlet, mesh.Neumann}, {mesh.Neumann, mesh.Dirichlet},
	}
	for _, shape := range [][]int{{1}, {2}, {3}, {19}, {1, 4}, {3, 1}, {2, 2}, {4, 5}, {1, 2, 3}, {3, 4, 2}} {
		for k := range len(ends) * len(shape) {
			m := mesh.New(shape)
			for a := range shape {
				m.Axes[a].Width, m.Axes[a].Ends = 0.5+0.4*float64(a), ends[(k+k/len(ends)*a)%len(ends)]
			}
			visit(m)
		}
	}
}

// across returns the cell beyond one face of cell i, or else −1 and the kind of the wall there.
func across(m *mesh.Mesh, i, axis, end int) (int, mesh.Kind) {
	n, stride := m.Shape[axis], 1
	for _, later := range m.Shape[axis+1:] {
		stride *= later
	}
	at := i / stride % n
	next, kind := at+2*end-1, m.Axes[axis].Ends[end]
	if (next < 0 || next == n) && kind != mesh.Periodic {
		return -1, kind
	}
	return i + ((next+n)%n-at)*stride, mesh.Periodic
}

// definition visits the terms of row i of −∇·(α∇u) + σu, with an α for each axis: a face takes the
// harmonic mean of its cells, a Dirichlet wall adds 2α/h², and a Neumann wall nothing.
func definition(m *mesh.Mesh, alphas [][]float64, shift []float64, i int, visit func(j int, v float64)) {
	if shift != nil {
		visit(i, shift[i])
	}
	for a, alpha := range alphas {
		h := m.Axes[a].Width
		for end := range 2 {
			if j, kind := across(m, i, a, end); kind == mesh.Dirichlet {
				visit(i, 2*alpha[i]/(h*h))
			} else if j >= 0 && j != i {
				w := 2 / (1/alpha[i] + 1/alpha[j]) / (h * h)
				visit(i, w)
				visit(j, -w)
			}
		}
	}
}

func fromRows(n int, row func(i int, visit func(j int, v float64))) *mat.Dense {
	d := mat.NewDense(n, n, nil)
	for i := range n {
		row(i, func(j int, v float64) { d.Set(i, j, d.At(i, j)+v) })
	}
	return d
}

func defined(m *mesh.Mesh, alpha, shift []float64) *mat.Dense {
	alphas := slices.Repeat([][]float64{alpha}, len(m.Shape))
	return fromRows(m.Size, func(i int, visit func(int, float64)) { definition(m, alphas, shift, i, visit) })
}

func garbage(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

func requireNear(t *testing.T, want, got []float64, context ...any) {
	t.Helper()
	require.False(t, floats.HasNaN(got), context...)
	require.LessOrEqual(t, floats.Distance(want, got, math.Inf(1)), 1e-13*max(1, floats.Norm(want, math.Inf(1))), context...)
}

// requireKernel checks that the products, the rows and the diagonal are each those of a matrix.
func requireKernel(t *testing.T, want mat.Matrix, k stencil.Kernel, context ...any) {
	t.Helper()
	n, _ := want.Dims()
	products, diagonal, got := mat.NewDense(n, n, nil), make([]float64, n), garbage(n)
	for j := range n {
		unit, column := make([]float64, n), garbage(n)
		unit[j], diagonal[j] = 1, want.At(j, j)
		k.Apply(env, column, unit)
		products.SetCol(j, column)
	}
	k.Diagonal(env, got)
	entries := mat.DenseCopyOf(want).RawMatrix().Data
	requireNear(t, entries, products.RawMatrix().Data, context...)
	requireNear(t, entries, fromRows(n, k.Row).RawMatrix().Data, context...)
	requireNear(t, diagonal, got, context...)
}

// requireRows is requireKernel for one product, at sizes that are cut into blocks.
func requireRows(t *testing.T, n int, row func(i int, visit func(int, float64)), k stencil.Kernel) {
	t.Helper()
	x, product, diagonal, got := field(n, 99), make([]float64, n), make([]float64, n), garbage(n)
	var i int
	add := func(j int, v float64) {
		if product[i] += v * x[j]; j == i {
			diagonal[i] += v
		}
	}
	for i = range n {
		row(i, add)
	}
	k.Apply(env, got, x)
	requireNear(t, product, got)
	k.Diagonal(env, got)
	requireNear(t, diagonal, got)
}

// eigen returns the eigenvalues, rising, and the eigenvectors of a matrix that must be symmetric.
func eigen(t *testing.T, a *mat.Dense) ([]float64, *mat.Dense) {
	t.Helper()
	requireNear(t, a.RawMatrix().Data, mat.DenseCopyOf(a.T()).RawMatrix().Data)
	var e mat.EigenSym
	var vectors mat.Dense
	require.True(t, e.Factorize(mat.NewSymDense(a.RawMatrix().Rows, a.RawMatrix().Data), true))
	e.VectorsTo(&vectors)
	return e.Values(nil), &vectors
}
