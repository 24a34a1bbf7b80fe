package choose

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// A walled operator is one of our own on the unit square.
type walled struct {
	core.Offer
	faces *stencil.Faces
}

func (w *walled) Size() int { return w.faces.Size }

func (w *walled) Apply(dst, x []float64) error {
	w.faces.Apply(vec.Default, dst, x)
	return nil
}

var fixed = math.Inf(1)

// newWalled takes β for each end, and the paper's medium or a constant one.
func newWalled(t *testing.T, n int, paper bool, beta [2][2]float64) *walled {
	m, alpha, h := mesh.New([]int{n, n}), make([]float64, n*n), 1/float64(n)
	for i := range alpha {
		if alpha[i] = 1; paper {
			alpha[i] = 0.1 + math.Pow(math.Cos(math.Pi*h*float64(i/n))*math.Sin(math.Pi*h*float64(i%n)), 2)
		}
	}
	for a := range m.Axes {
		m.Axes[a].Width, m.Axes[a].Ends = h, [2]mesh.Kind{mesh.Neumann, mesh.Neumann}
	}
	f, err := stencil.Discretise(vec.Default, m, alpha, nil)
	require.NoError(t, err)
	for a, ends := range beta {
		for end, b := range ends {
			if b == 0 {
				continue
			} else if m.Axes[a].Ends[end] = mesh.Robin; b == fixed {
				m.Axes[a].Ends[end] = mesh.Dirichlet
			}
			terms := make([]float64, n)
			m.Axes[a].EachEndCell(end, 0, m.Size, func(face, i int) { terms[face] = 1 / (h * (h/2/alpha[i] + 1/b)) })
			f.Walls[a][end] = terms
		}
	}
	w := &walled{faces: f}
	w.Offer = core.NewOffer(w, f)
	return w
}

// byRows returns the entries of a matrix, given its rows.
func byRows(t *testing.T, n int, row func(i int, visit func(int, float64))) krylov.Operator {
	c := inspect.Compressed[int]{Start: []int{0}}
	for i := range n {
		row(i, func(j int, v float64) { c.Columns, c.Values = append(c.Columns, j), append(c.Values, v) })
		c.Start = append(c.Start, len(c.Columns))
	}
	e, err := inspect.FromCompressed(vec.Default, c, false)
	require.NoError(t, err)
	return e
}

func (w *walled) routes(t *testing.T) map[string]krylov.Operator {
	return map[string]krylov.Operator{"own": w, "matrix": byRows(t, w.Size(), w.faces.Row)}
}

// steps solves to 1e-8 with a family, or with the automatic choice for nil.
func steps(t *testing.T, a krylov.Operator, n int, f *Family, single bool) (name string, iterations int) {
	g, err := mesh.New([]int{n, n}).Grid()
	require.NoError(t, err)
	var c krylov.Preconditioner
	if o := (Options{Single: single}); f == nil {
		choice, err := NewBuilder(g, o).Auto(vec.Default, a)
		require.NoError(t, err)
		c, name = choice.Preconditioner, choice.Name()
	} else {
		c, err = f.Build(context.Background(), a, g, o)
		require.NoError(t, err)
		name = f.Name
	}
	b, product := vec.New(n*n), vec.New(n*n)
	vec.Default.Gaussian(b, 1, 2)
	x := vec.New(n * n)
	result, err := krylov.Solve(context.Background(), x, a, b, c, nil)
	require.NoError(t, err, name)
	require.NoError(t, a.Apply(product, x))
	require.Less(t, floats.Distance(product, b, 2), 1e-8*floats.Norm(b, 2), name)
	return name, result.Iterations
}

func TestEachEndHasItsOwnWall(t *testing.T) {
	const n = 128
	for _, c := range []struct {
		paper  bool
		beta   [2][2]float64
		family *Family
		name   string
		most   int
	}{
		{true, [2][2]float64{{fixed, 0}}, nil, "two-level", 7},
		{true, [2][2]float64{{}, {0, fixed}}, TwoLevel, "", 5},
		{false, [2][2]float64{{0, fixed}, {fixed, 0}}, Green, "", 2},
		{true, [2][2]float64{{5, 0}, {fixed, 0.1}}, nil, "", 14},
		{false, [2][2]float64{{5, 0.1}}, nil, "layers", 3},
		{false, [2][2]float64{{fixed, fixed}, {200, 5}}, nil, "layers", 3},
		{false, [2][2]float64{{fixed, 0}, {0, 0.1}}, nil, "layers", 3},
	} {
		for route, a := range newWalled(t, n, c.paper, c.beta).routes(t) {
			name, iterations := steps(t, a, n, c.family, true)
			require.LessOrEqual(t, iterations, c.most, "%v %s %s", c, route, name)
			require.Contains(t, name, c.name, "%v %s", c, route)
		}
	}
}

func TestAWeakWallIsTheOnlyGround(t *testing.T) {
	const n = 32
	for _, beta := range []float64{1e-4, 0.1} {
		for route, a := range newWalled(t, n, false, [2][2]float64{{}, {0, beta}}).routes(t) {
			for _, f := range []*Family{Green, GreenJacobi, Flux, TwoLevel, Layers} {
				for _, single := range []bool{false, true} {
					_, iterations := steps(t, a, n, f, single)
					require.LessOrEqual(t, iterations, 7, "%g %s %s", beta, route, f.Name)
				}
			}
		}
	}
}

func TestDoubledNeumannRowsWithARobinWall(t *testing.T) {
	const n = 128
	a := byRows(t, n*n, func(i int, visit func(int, float64)) {
		if visit(i, 4); i >= n*n-n {
			visit(i, 2*5.0/n)
		}
		for _, stride := range []int{1, n} {
			for _, step := range []int{-1, 1} {
				if at := i/stride%n + step; at < 0 || at == n {
					step = -step
				}
				visit(i+step*stride, -1)
			}
		}
	})
	name, iterations := steps(t, a, n, nil, true)
	require.LessOrEqual(t, iterations, 20, name)
	_, iterations = steps(t, a, n, Layers, true)
	require.LessOrEqual(t, iterations, 10)
}
