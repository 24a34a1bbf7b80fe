package krylov_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/krylov"
)

var (
	cgMethods    = []krylov.Method{krylov.CG, krylov.FlexibleCG}
	gmresMethods = []krylov.Method{krylov.GMRES, krylov.FlexibleGMRES}
	allMethods   = []krylov.Method{krylov.Auto, krylov.CG, krylov.FlexibleCG, krylov.GMRES, krylov.FlexibleGMRES, krylov.BiCGSTAB, krylov.MINRES}
)

// each runs a test once for every method, with fresh settings.
func each(t *testing.T, methods []krylov.Method, test func(t *testing.T, s *krylov.Settings)) {
	t.Helper()
	for _, m := range methods {
		t.Run(m.String(), func(t *testing.T) { test(t, &krylov.Settings{Method: m}) })
	}
}

// A function is an operator that describes nothing.
type function struct {
	n     int
	apply func(dst, x []float64) error
}

func (f function) Size() int                    { return f.n }
func (f function) Apply(dst, x []float64) error { return f.apply(dst, x) }

type described struct {
	krylov.Operator
	traits krylov.Traits
	null   krylov.NullSpace
}

func (d described) Traits() krylov.Traits       { return d.traits }
func (d described) NullSpace() krylov.NullSpace { return d.null }

var positive = krylov.Traits{Symmetric: true, Positive: true}

type dense struct{ *mat.Dense }

func (d dense) Size() int { return d.RawMatrix().Rows }

func (d dense) Apply(dst, x []float64) error {
	mat.NewVecDense(len(dst), dst).MulVec(d.Dense, mat.NewVecDense(len(x), x))
	return nil
}

func (d dense) ApplyTranspose(dst, x []float64) error {
	mat.NewVecDense(len(dst), dst).MulVec(d.T(), mat.NewVecDense(len(x), x))
	return nil
}

// span is the null space of one unit vector.
type span []float64

func (span) Dim() int { return 1 }

func (u span) Remove(x []float64) error {
	floats.AddScaled(x, -floats.Dot(u, x), u)
	return nil
}

func diagonal(d ...float64) function {
	return function{len(d), func(dst, x []float64) error { floats.MulTo(dst, d, x); return nil }}
}

func scaled(factor float64, a krylov.Operator) function {
	return function{a.Size(), func(dst, x []float64) error {
		err := a.Apply(dst, x)
		floats.Scale(factor, dst)
		return err
	}}
}

// diffusion returns −∇·α∇ + shift on a periodic rows×cols grid, with α between 1
// and contrast, and its Jacobi preconditioner.
func diffusion(rows, cols int, contrast, shift float64) (a, jacobi described) {
	n := rows * cols
	type face struct {
		i, j int
		w    float64
	}
	var faces []face
	inverse := filled(n, shift)
	for i := range n {
		r, c := i/cols, i%cols
		w := math.Pow(contrast, (1+math.Sin(2*math.Pi*float64(r)/float64(rows)+1)*math.Cos(2*math.Pi*float64(c)/float64(cols)))/2)
		for _, j := range []int{(i + cols) % n, r*cols + (c+1)%cols} {
			if j != i {
				faces = append(faces, face{i, j, w})
				inverse[i] += w
				inverse[j] += w
			}
		}
	}
	floats.DivTo(inverse, filled(n, 1), inverse)
	a = described{traits: positive, Operator: function{n, func(dst, x []float64) error {
		floats.ScaleTo(dst, shift, x)
		for _, f := range faces {
			flux := f.w * (x[f.i] - x[f.j])
			dst[f.i] += flux
			dst[f.j] -= flux
		}
		return nil
	}}}
	if shift == 0 {
		a.null = krylov.Constants{}
	}
	return a, described{Operator: diagonal(inverse...), traits: positive}
}

func filled(n int, v float64) []float64 {
	x := make([]float64, n)
	floats.AddConst(v, x)
	return x
}

func unit(n, i int) []float64 {
	x := make([]float64, n)
	x[i] = 1
	return x
}

func noise(n int, seed uint64) []float64 {
	rng, x := rand.New(rand.NewPCG(seed, 7)), make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func centred(x []float64) []float64 {
	y := append([]float64(nil), x...)
	floats.AddConst(-floats.Sum(x)/float64(len(x)), y)
	return y
}

func matrixOf(t *testing.T, a krylov.Operator) *mat.Dense {
	n := a.Size()
	m, column := mat.NewDense(n, n, nil), make([]float64, n)
	for j := range n {
		require.NoError(t, a.Apply(column, unit(n, j)))
		m.SetCol(j, column)
	}
	return m
}

func residual(t *testing.T, a krylov.Operator, x, b []float64) float64 {
	r := make([]float64, len(b))
	require.NoError(t, a.Apply(r, x))
	floats.Sub(r, b)
	return floats.Norm(r, 2) / floats.Norm(b, 2)
}

// solve solves into a vector of NaN, and checks what every solve promises.
func solve(t *testing.T, a krylov.Operator, b []float64, c krylov.Preconditioner, s *krylov.Settings) ([]float64, krylov.Result, error) {
	t.Helper()
	x, before := filled(len(b), math.NaN()), append([]float64(nil), b...)
	result, err := krylov.Solve(t.Context(), x, a, b, c, s)
	require.True(t, floats.Same(before, b), "b was changed")
	require.Equal(t, err == nil, result.Reason == krylov.Converged)
	if result.Reason != krylov.Failed {
		require.Len(t, result.History, result.Iterations+1)
		require.Less(t, floats.Norm(x, math.Inf(1)), math.Inf(1))
		require.False(t, floats.HasNaN(x))
	}
	return x, result, err
}
