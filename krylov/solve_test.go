package krylov_test

import (
	"math"
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

func TestAgainstDenseSolve(t *testing.T) {
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		for seed := range uint64(20) {
			n := 1 + 2*int(seed)
			m := mat.NewDense(n, n, noise(n*n, seed))
			if s.Method == krylov.CG || s.Method == krylov.FlexibleCG || seed%2 == 0 {
				m.Mul(mat.DenseCopyOf(m.T()), mat.DenseCopyOf(m))
				m.Add(m, mat.NewDiagDense(n, filled(n, 0.1)))
			}
			if s.Method == krylov.MINRES && seed%2 == 1 {
				m.Add(mat.DenseCopyOf(m.T()), m)
			}
			b := noise(n, seed+100)
			var want mat.VecDense
			require.NoError(t, want.SolveVec(m, mat.NewVecDense(n, b)))
			s.Tolerance, s.Guess = 1e-11, noise(n, seed+200)
			x, _, err := solve(t, dense{m}, b, nil, s)
			require.NoError(t, err)
			assert.InDeltaSlice(t, want.RawVector().Data, x, 1e-7)
		}
	})
}

// With an orthogonal basis GMRES ends within n steps, whatever the conditioning.
func TestGMRESKeepsItsBasisOrthogonal(t *testing.T) {
	a := diagonal(floats.LogSpan(make([]float64, 90), 1, 1e8)...)
	each(t, gmresMethods, func(t *testing.T, s *krylov.Settings) {
		s.Tolerance = 1e-7
		_, result, err := solve(t, a, noise(90, 1), nil, s)
		require.NoError(t, err)
		assert.LessOrEqual(t, result.Iterations, 90)
	})
}

func TestAutoFollowsTraits(t *testing.T) {
	a, c := diffusion(4, 4, 10, 1)
	skewed := matrixOf(t, a)
	skewed.Set(0, 1, 0)
	for _, test := range []struct {
		a    krylov.Operator
		c    krylov.Preconditioner
		want krylov.Method
	}{
		{a, nil, krylov.CG},
		{a, c, krylov.CG},
		{a.Operator, c, krylov.CG},
		{described{Operator: a}, c, krylov.CG},
		{described{Operator: dense{skewed}}, c, krylov.GMRES},
		{dense{skewed}, c, krylov.GMRES},
		{a, c.Operator, krylov.GMRES},
		{a, described{Operator: c, traits: krylov.Traits{Positive: true, Inexact: true}}, krylov.FlexibleCG},
		{a, described{Operator: c, traits: krylov.Traits{Inexact: true}}, krylov.FlexibleGMRES},
	} {
		_, result, err := solve(t, test.a, noise(16, 1), test.c, nil)
		require.NoError(t, err)
		assert.Equal(t, test.want, result.Method)
	}
}

func TestFlexibleMethodsTakeAnInnerSolve(t *testing.T) {
	a, c := diffusion(16, 16, 100, 0.01)
	inner := function{256, func(dst, x []float64) error {
		_, err := krylov.Solve(t.Context(), dst, a, x, c, &krylov.Settings{Tolerance: 0.1})
		return err
	}}
	each(t, []krylov.Method{krylov.FlexibleCG, krylov.FlexibleGMRES, krylov.BiCGSTAB}, func(t *testing.T, s *krylov.Settings) {
		_, result, err := solve(t, a, noise(256, 1), inner, s)
		require.NoError(t, err)
		assert.LessOrEqual(t, result.Iterations, 10, "each step gains about a digit")
	})
}

// A huge guess leaves rounding error in the null space that is far above the tolerance.
func TestLeakIntoTheNullSpace(t *testing.T) {
	a, c := diffusion(12, 12, 100, 0)
	b := centred(noise(144, 1))
	for _, null := range []krylov.NullSpace{krylov.Constants{}, span(filled(144, 1.0/12))} {
		each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
			s.NullSpace, s.Tolerance, s.Guess = null, 1e-12, noise(144, 2)
			floats.Scale(1e8, s.Guess)
			x, _, err := solve(t, a, b, c, s)
			require.NoError(t, err)
			assert.Less(t, residual(t, a, x, b), 1.01e-12)
		})
	}
}

func TestReuse(t *testing.T) {
	const side = 192
	a, c := diffusion(side, side, 2, 40)
	b := noise(side*side, 1)
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		solver, err := krylov.NewSolver(a, c, s)
		require.NoError(t, err)
		want, x := make([]float64, len(b)), make([]float64, len(b))
		_, err = solver.Solve(t.Context(), want, b)
		require.NoError(t, err)

		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err = solver.Solve(t.Context(), x, b)
		runtime.ReadMemStats(&after)
		require.NoError(t, err)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(8*len(b)/2), "a vector was allocated")
		assert.True(t, floats.Equal(want, x), "the result depends on the threads")

		result, err := solver.SolveFrom(t.Context(), x, b, x)
		require.NoError(t, err)
		assert.Zero(t, result.Iterations)
	})
}

func TestConcurrentSolves(t *testing.T) {
	a, c := diffusion(9, 9, 10, 1)
	solver, err := krylov.NewSolver(a, c, nil)
	require.NoError(t, err)
	var wg sync.WaitGroup
	for seed := range uint64(4) {
		wg.Go(func() {
			x, b := make([]float64, 81), noise(81, seed)
			_, err := solver.Solve(t.Context(), x, b)
			assert.NoError(t, err)
			assert.Less(t, residual(t, a, x, b), 1e-8)
		})
	}
	wg.Wait()
}

func TestParseMethod(t *testing.T) {
	for _, want := range allMethods {
		got, err := krylov.ParseMethod(want.String())
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	_, err := krylov.ParseMethod("sor")
	assert.ErrorIs(t, err, krylov.ErrInvalid)
	_, err = krylov.NewSolver(diagonal(1), nil, &krylov.Settings{Method: 99})
	assert.ErrorIs(t, err, krylov.ErrInvalid)
}

// BenchmarkOverhead times five iterations on 2²⁰ unknowns, with A and C diagonal,
// beside one vector copy.
func BenchmarkOverhead(b *testing.B) {
	const n = 1 << 20
	d, ones, x, rhs := vec.New(n), filled(n, 1), vec.New(n), noise(n, 1)
	for i := range d {
		d[i] = math.Sqrt(float64(1 + i%5))
	}
	a := function{n, func(dst, x []float64) error { vec.Default.Mul(dst, d, x); return nil }}
	c := function{n, func(dst, x []float64) error { vec.Default.Mul(dst, ones, x); return nil }}
	b.Run("copy", func(b *testing.B) {
		for b.Loop() {
			vec.Default.Copy(x, rhs)
		}
	})
	for _, m := range allMethods[1:] {
		b.Run(m.String(), func(b *testing.B) {
			solver, err := krylov.NewSolver(a, c, &krylov.Settings{Method: m})
			require.NoError(b, err)
			for b.Loop() {
				_, err := solver.Solve(b.Context(), x, rhs)
				require.NoError(b, err)
			}
		})
	}
}
