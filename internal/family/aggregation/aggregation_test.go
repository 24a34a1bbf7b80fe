package aggregation

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

var env = vec.Default

// randomFaces draws walls, a shift, and two phases with noise. The second may not conduct.
func randomFaces(t *testing.T, rng *rand.Rand, shape []int) *stencil.Faces {
	var kinds []mesh.Kind
	for range shape {
		kinds = append(kinds, mesh.Kind(rng.IntN(3)))
	}
	m, other, spread := mesh.New(shape, kinds...), []float64{0, 1e-4, 1}[rng.IntN(3)], 2*rng.Float64()
	alpha, shift, shifted := make([]float64, m.Size), make([]float64, m.Size), rng.IntN(3) == 0
	for i := range alpha {
		if alpha[i] = math.Exp(spread * rng.NormFloat64()); i > 0 && rng.IntN(3) == 0 {
			alpha[i] *= other
		}
		if shifted && rng.IntN(10) == 0 {
			shift[i] = math.Pow10(rng.IntN(8) - 4)
		}
	}
	if !shifted {
		shift = nil
	}
	f, err := stencil.Discretise(env, m, alpha, shift)
	require.NoError(t, err)
	return f
}

func randomShape(rng *rand.Rand, cells float64) (shape []int) {
	axes := 1 + rng.IntN(3)
	for range axes {
		shape = append(shape, 1+rng.IntN(int(1.6*math.Pow(cells, 1/float64(axes)))))
	}
	return shape
}

func levelsOf[T simd.Float](f *stencil.Faces, p *Plan) []*level[T] {
	l, rows, _ := finest[T](env, p.top, f, 1)
	return hierarchy(env, p.steps, l, rows)
}

func noise(n int, seed uint64) []float64 {
	x := vec.New(n)
	env.Gaussian(x, seed, 0)
	return x
}

func (s *station[T]) product(x []T) []T {
	dst := make([]T, len(x))
	s.x, s.products[0] = x, dst
	for slab := range s.slabs {
		s.multiply(slab, dst, make([]T, 3*lanes))
	}
	return dst
}

// The finest level is A, and each other is PᵀAP for the P of prolong, whose transpose is restrict.
func TestLevelsAreGalerkinProducts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 150 {
		f := randomFaces(t, rng, randomShape(rng, 3000))
		levels := levelsOf[float64](f, NewPlan(env, f.Mesh, false))
		top, x, want, got := newStation(env, levels[0]), noise(f.Size, 1), vec.New(f.Size), vec.New(f.Size)
		for slab := range top.slabs {
			top.eachRun(slab, func(r run) { split(top.b, r, 1, x[r.first:]) })
		}
		for slab, product := 0, top.product(top.b); slab < top.slabs; slab++ {
			top.eachRun(slab, func(r run) { join(got[r.first:], r, 1, product) })
		}
		f.Apply(env, want, x)
		require.LessOrEqual(t, floats.Distance(want, got, 2), 1e-13*floats.Norm(want, 2), f.Axes)

		for depth, l := range levels[1:] {
			fine, coarse, buffer := newStation(env, levels[depth]), newStation(env, l), vec.New(levels[depth].span)
			y := noise(l.length(), 2)
			for i, gain := range l.gain {
				if gain == 0 {
					y[i] = 0
				}
			}
			for slab := range fine.slabs {
				fine.prolong(slab, -1, y, buffer)
			}
			for slab := range fine.slabs {
				fine.restrict(slab, coarse.b, buffer)
			}
			want := coarse.product(y)
			require.LessOrEqual(t, floats.Distance(want, coarse.b, 2), 1e-12*floats.Norm(want, 2), "%v, level %d", f.Axes, depth+1)
		}
	}
}

func inverseOf[T simd.Float](f *stencil.Faces, flexible bool) *family.Inverse {
	p := NewPlan(env, f.Mesh, flexible)
	l, rows, span := finest[T](env, p.top, f, 1)
	return build(env, p, l, rows, span, 1)
}

func TestTheVCycleIsSymmetricAndNotNegative(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 60 {
		f := randomFaces(t, rng, randomShape(rng, 100))
		c, dense := inverseOf[float64](f, false), mat.NewDense(f.Size, f.Size, nil)
		for i := range f.Size {
			dense.Set(i, i, 1)
			require.NoError(t, c.Apply(env, dense.RawRowView(i), dense.RawRowView(i)))
		}
		size := mat.Norm(dense, 1)
		require.InDeltaSlice(t, dense.RawMatrix().Data, mat.DenseCopyOf(dense.T()).RawMatrix().Data, 1e-11*size, f.Axes)
		var eigen mat.EigenSym
		require.True(t, eigen.Factorize(mat.NewSymDense(f.Size, dense.RawMatrix().Data), false))
		require.GreaterOrEqual(t, eigen.Values(nil)[0], -1e-11*size, f.Axes)
	}
}

// Each number of segments takes another way through a leg: stage by stage, or as a wavefront with seams.
func TestThreadsChangeNoBit(t *testing.T) {
	defer func(cores, procs int) { par.Cores = cores; runtime.GOMAXPROCS(procs) }(par.Cores, runtime.GOMAXPROCS(7))
	par.Cores = 7
	rng := rand.New(rand.NewPCG(3, 3))
	for _, shape := range [][]int{{90001}, {301, 257}, {299, 300}, {61, 45, 46}, {40, 47, 47}} {
		f := randomFaces(t, rng, shape)
		var want []float64
		for _, threads := range []int64{1, 2, 3, 7} {
			par.ProcessLimit.Store(threads)
			x := noise(f.Size, 3)
			err := inverseOf[float32](f, true).Apply(env, x, x)
			par.ProcessLimit.Store(0)
			require.NoError(t, err)
			if want == nil {
				want = x
			}
			require.True(t, slices.Equal(want, x), "%v on %d threads", f.Axes, threads)
		}
	}
}

func TestANaNDoesNotLinger(t *testing.T) {
	f := randomFaces(t, rand.New(rand.NewPCG(4, 4)), []int{45, 33})
	c, want, got, bad := inverseOf[float32](f, true), noise(f.Size, 1), noise(f.Size, 1), noise(f.Size, 1)
	bad[7] = math.Inf(1)
	require.NoError(t, errors.Join(c.Apply(env, want, want), c.Apply(env, bad, bad), c.Apply(env, got, got)))
	require.Equal(t, want, got)
}
