package multigrid_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family/multigrid"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

func build(t *testing.T, source multigrid.Source, symmetric bool) *multigrid.Hierarchy {
	t.Helper()
	h, err := multigrid.New(vec.Default, source, symmetric, multigrid.DefaultStrength)
	require.NoError(t, err)
	return h
}

func fromDense(a mat.Matrix) multigrid.Source {
	n, _ := a.Dims()
	return multigrid.FromRows(n, func(i int, visit func(int, float64)) {
		for j := range n {
			visit(j, a.At(i, j))
		}
	})
}

func dense(n int, apply func(env *vec.Env, dst, x []float64)) *mat.Dense {
	m, unit, column := mat.NewDense(n, n, nil), make([]float64, n), make([]float64, n)
	for j := range n {
		unit[j] = 1
		apply(vec.Default, column, unit)
		m.SetCol(j, column)
		unit[j] = 0
	}
	return m
}

// randomFaces has weights from 1 to contrast, of which a share are 0.
func randomFaces(rng *rand.Rand, contrast, closed float64, shape ...int) *stencil.Faces {
	f := &stencil.Faces{Mesh: mesh.New(shape)}
	for _, n := range shape {
		w := make([]float64, f.Size)
		for i := range w {
			if n > 1 && rng.Float64() >= closed {
				w[i] = math.Pow(contrast, rng.Float64())
			}
		}
		f.Weight = append(f.Weight, w)
	}
	return f
}

func eigenvalues(t *testing.T, m *mat.Dense) []float64 {
	t.Helper()
	var e mat.EigenSym
	require.True(t, e.Factorize(mat.NewSymDense(m.RawMatrix().Rows, m.RawMatrix().Data), false))
	return e.Values(nil)
}

// requireConvergent checks C = Cᵀ ≥ 0, and floor·A ≤ ACA ≤ A.
func requireConvergent(t *testing.T, a, c *mat.Dense, floor float64) {
	t.Helper()
	var skew, aca, gap mat.Dense
	skew.Sub(c, c.T())
	require.LessOrEqual(t, mat.Norm(&skew, 1), 1e-10*mat.Norm(c, 1))
	require.GreaterOrEqual(t, eigenvalues(t, c)[0], -1e-10*mat.Norm(c, 1))
	aca.Product(a, c, a)
	gap.Sub(a, &aca)
	require.GreaterOrEqual(t, eigenvalues(t, &gap)[0], -1e-10*mat.Norm(a, 1))
	gap.Scale(-floor, a)
	gap.Add(&gap, &aca)
	require.GreaterOrEqual(t, eigenvalues(t, &gap)[0], -1e-10*mat.Norm(a, 1))
}

func TestCycleIsSymmetricAndConvergentOnAnyIslands(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 90 {
		shape := make([]int, 1+trial%3)
		for axis := range shape {
			shape[axis] = 1 + rng.IntN([]int{40, 9, 5}[trial%3])
		}
		f := randomFaces(rng, math.Pow(1e4, rng.Float64()), 0.35*float64(rng.IntN(3)), shape...)
		if trial%2 == 0 {
			f.Shift = make([]float64, f.Size)
			f.Shift[rng.IntN(f.Size)] = math.Pow(10, 4*rng.Float64()-2)
		}
		a := dense(f.Size, f.Apply)
		for _, source := range []multigrid.Source{multigrid.FromFaces(vec.Default, f), fromDense(a)} {
			c := dense(f.Size, build(t, source, true).Apply)
			requireConvergent(t, a, c, 0.3)
			for i := range f.Size {
				require.Equal(t, a.At(i, i) == 0, mat.Norm(c.RowView(i), 1) == 0, "C is 0 on just the empty rows")
			}
		}
	}
}

func TestCycleIsPositiveForAnyDefiniteMatrixOfEitherSign(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 40 {
		n := 1 + rng.IntN(40)
		b := mat.NewDense(n, n, nil)
		for i := range n {
			b.Set(i, rng.IntN(n), rng.NormFloat64())
			b.Set(i, rng.IntN(n), rng.NormFloat64())
			b.Set(i, i, 2)
		}
		var a, negative mat.Dense
		a.Mul(b, b.T())
		negative.Scale(-1, &a)
		c := dense(n, build(t, fromDense(&a), true).Apply)
		requireConvergent(t, &a, c, 0)
		assert.Positive(t, eigenvalues(t, c)[0])
		assert.True(t, mat.Equal(c, dense(n, build(t, fromDense(&negative), true).Apply)))
	}
}

func TestTransposedCycle(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	up, down := randomFaces(rng, 100, 0.2, 9, 8), randomFaces(rng, 100, 0.2, 9, 8)
	d := &stencil.Directed{Mesh: up.Mesh, Up: up.Weight, Down: down.Weight, RowSums: slices.Repeat([]float64{1}, 72)}
	h := build(t, multigrid.FromRows(72, d.Row), false)
	require.Greater(t, h.Levels(), 2)
	assert.True(t, mat.EqualApprox(dense(72, h.Apply).T(), dense(72, h.ApplyTranspose), 1e-12))
}

func TestThreadsChangeNoBit(t *testing.T) {
	f := randomFaces(rand.New(rand.NewPCG(7, 8)), 1e6, 0.1, 190, 211)
	b, want := make([]float64, f.Size), make([]float64, f.Size)
	vec.Default.Gaussian(b, 1, 0)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	build(t, multigrid.FromFaces(vec.Default, f), true).Apply(vec.Default, want, b)
	runtime.GOMAXPROCS(3)
	h := build(t, multigrid.FromFaces(vec.Default, f), true)
	var group sync.WaitGroup
	for range 2 {
		group.Go(func() {
			x := slices.Clone(b)
			h.Apply(vec.Default, x, x)
			assert.True(t, slices.Equal(want, x))
		})
	}
	group.Wait()

	u, cu := make([]float64, len(b)), make([]float64, len(b))
	vec.Default.Gaussian(u, 2, 0)
	h.Apply(vec.Default, cu, u)
	assert.InEpsilon(t, floats.Dot(u, want), floats.Dot(b, cu), 1e-8, "symmetry across blocks")
}

func TestFillInIsBounded(t *testing.T) {
	const n = 6000
	rng, edges := rand.New(rand.NewPCG(9, 10)), make([][]int, n)
	for range 4 * n {
		i, j := rng.IntN(n), rng.IntN(n)
		edges[i], edges[j] = append(edges[i], j), append(edges[j], i)
	}
	h := build(t, multigrid.FromRows(n, func(i int, visit func(int, float64)) {
		for _, j := range edges[i] {
			visit(i, 1)
			visit(j, -1)
		}
	}), true)
	assert.Less(t, h.Complexity(), 9.0)
}

func TestBadDiagonals(t *testing.T) {
	for _, c := range []struct {
		entries []float64
		want    error
	}{
		{[]float64{0, 1, 1, 2}, multigrid.ErrDiagonal},
		{[]float64{2, 0, 0, -1}, multigrid.ErrDiagonal},
		{[]float64{1, 0, 0, -2}, multigrid.ErrDiagonal},
		{[]float64{1, math.NaN(), 0, 1}, core.ErrNotFinite},
		{[]float64{1, 0, 0, 1e-320}, core.ErrNotFinite},
	} {
		_, err := multigrid.New(vec.Default, fromDense(mat.NewDense(2, 2, c.entries)), false, multigrid.DefaultStrength)
		assert.ErrorIs(t, err, c.want, c.entries)
	}
}

func TestASingularSystemKeepsABoundedCycle(t *testing.T) {
	f := randomFaces(rand.New(rand.NewPCG(9, 10)), 10, 0, 9, 8)
	var a mat.Dense
	a.Kronecker(dense(f.Size, f.Apply), mat.NewDense(2, 2, []float64{2, 1, 1, 2}))
	c := dense(2*f.Size, build(t, fromDense(&a).OfComponents(slices.Repeat([]uint8{0, 1}, f.Size)), true).Apply)
	assert.Less(t, mat.Norm(c, 1)*mat.Norm(&a, 1), 1e6)
}
