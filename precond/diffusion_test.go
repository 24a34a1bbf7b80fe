package precond_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

type builder func(a krylov.Operator, g *fdgrid.Grid) (precond.Preconditioner, error)

var diffusionFamilies = map[string]builder{
	"two-level": func(a krylov.Operator, g *fdgrid.Grid) (precond.Preconditioner, error) {
		return precond.NewTwoLevel(a, g, nil)
	},
	"flux": func(a krylov.Operator, g *fdgrid.Grid) (precond.Preconditioner, error) {
		return precond.NewFlux(a, g, nil)
	},
}

// ok unwraps a result in the set-up of a test.
func ok[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// productsOnly hides all but the products of a, times a factor.
func productsOnly(a krylov.Operator, factor float64) krylov.Operator {
	var settings operators.FuncSettings
	if s, singular := a.(krylov.Singular); singular {
		settings.NullSpace = s.NullSpace()
	}
	return ok(operators.FromFunc(a.Size(), func(dst, x []float64) {
		_ = a.Apply(dst, x)
		floats.Scale(factor, dst)
	}, &settings))
}

func solveNoise(t testing.TB, a krylov.Operator, c precond.Preconditioner) krylov.Result {
	t.Helper()
	b := make([]float64, a.Size())
	vec.Default.Gaussian(b, 9, 9)
	result, err := krylov.Solve(context.Background(), make([]float64, len(b)), a, b, c, &krylov.Settings{AcceptInconsistent: true})
	require.NoError(t, err)
	return result
}

func paperOperator(g *fdgrid.Grid, contrast, shift float64) *operators.Elliptic {
	return ok(operators.NewElliptic(g, ok(operators.PaperMedium(g, contrast, 2)), &operators.EllipticSettings{Shift: shift}))
}

// smallProblem draws a grid, walls, spacing, a rough medium and a shift.
func smallProblem(rng *rand.Rand) (*fdgrid.Grid, *operators.Elliptic) {
	var shape []int
	var walls []fdgrid.Boundary
	var spacing []float64
	dims := 1 + rng.IntN(3)
	for range dims {
		shape = append(shape, 1+rng.IntN([]int{40, 10, 5}[dims-1]))
		walls, spacing = append(walls, fdgrid.Boundary(rng.IntN(3))), append(spacing, 0.1+0.2*rng.Float64())
	}
	g := ok(ok(ok(fdgrid.New(shape...)).WithBoundaries(walls...)).WithSpacing(spacing...))
	alpha := g.Sample(func([]float64) float64 { return 0.05 + rng.ExpFloat64() })
	settings := &operators.EllipticSettings{Shift: []float64{0, 0, 1e-4, 3, 1e4}[rng.IntN(5)]}
	if rng.IntN(4) == 0 {
		settings.ShiftField = g.Sample(func([]float64) float64 { return float64(rng.IntN(2)) })
	}
	return g, ok(operators.NewElliptic(g, alpha, settings))
}

func matrixOf(c precond.Preconditioner, n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for i := range n {
		m.Set(i, i, 1)
		_ = c.Apply(m.RawRowView(i), m.RawRowView(i))
	}
	return m
}

func TestDiffusionFamiliesAreSymmetricPositiveDefinite(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 150 {
		g, a := smallProblem(rng)
		for name, build := range diffusionFamilies {
			label := fmt.Sprint(name, " ", trial, " ", g, g.Boundaries())
			c, err := build(a, g)
			require.NoError(t, err, label)
			m, n := matrixOf(c, g.Size()), g.Size()
			size := mat.Norm(m, 2)
			var difference mat.Dense
			difference.Sub(m, m.T())
			require.LessOrEqual(t, mat.Norm(&difference, 2), 1e-10*size, label)
			if a.NullSpace() != nil {
				floats.AddConst(1+size, m.RawMatrix().Data)
			}
			require.True(t, new(mat.Cholesky).Factorize(mat.NewSymDense(n, m.RawMatrix().Data)), label)
			require.Equal(t, krylov.CG, solveNoise(t, a, c).Method)
		}
	}
}

func TestProductsAloneAndScaleChangeNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 60 {
		g, a := smallProblem(rng)
		for name, build := range diffusionFamilies {
			want := solveNoise(t, a, ok(build(a, g))).Iterations
			for _, factor := range []float64{1e-30, -1e30} {
				hidden := productsOnly(a, factor)
				require.InDelta(t, want, solveNoise(t, hidden, ok(build(hidden, g))).Iterations, 1+0.1*float64(want), "%s %d %v", name, trial, g)
			}
		}
	}
}

func TestDiffusionIterationTargets(t *testing.T) {
	square, cube := ok(fdgrid.New(256, 256)), ok(fdgrid.New(48, 48, 48))
	small := ok(fdgrid.New(96, 96))
	for _, c := range []struct {
		family string
		g      *fdgrid.Grid
		a      krylov.Operator
		most   int
	}{
		{"two-level", square, paperOperator(square, 10, 0), 5},
		{"two-level", square, paperOperator(square, 100, 0), 9},
		{"two-level", square, paperOperator(square, 1e4, 0), 50},
		{"two-level", square, ok(operators.NewElliptic(square, ok(operators.LognormalMedium(square, 1, 0.05, 1)), nil)), 9},
		{"two-level", cube, paperOperator(cube, 10, 0), 8},
		{"two-level", square, paperOperator(square, 10, 30), 6},
		{"flux", small, productsOnly(ok(operators.NewSpectral(small, ok(operators.PaperMedium(small, 10, 2)), nil)), 1), 10},
	} {
		require.LessOrEqual(t, solveNoise(t, c.a, ok(diffusionFamilies[c.family](c.a, c.g))).Iterations, c.most, c.family)
	}
}

func TestConstantMediumTakesOneStep(t *testing.T) {
	for _, walls := range [][]fdgrid.Boundary{{fdgrid.Periodic}, {fdgrid.Neumann}, {fdgrid.Dirichlet, fdgrid.Periodic}} {
		g := ok(ok(fdgrid.New(30, 17)).WithBoundaries(walls...))
		for _, shift := range []float64{0, 500} {
			a := ok(operators.NewElliptic(g, slices.Repeat([]float64{3}, g.Size()), &operators.EllipticSettings{Shift: shift}))
			for name, build := range diffusionFamilies {
				require.Equal(t, 1, solveNoise(t, a, ok(build(a, g))).Iterations, "%s %v %v", name, walls, shift)
			}
		}
	}
}

func TestWallsAreFoundWithoutBeingDeclared(t *testing.T) {
	periodic := ok(fdgrid.New(40, 44))
	walled := ok(periodic.WithBoundaries(fdgrid.Dirichlet, fdgrid.Neumann))
	a := ok(operators.FromCSR(paperOperator(walled, 10, 0).CSR()))
	for name, build := range diffusionFamilies {
		require.Equal(t, solveNoise(t, a, ok(build(a, walled))).Iterations, solveNoise(t, a, ok(build(a, periodic))).Iterations, name)
	}
}

func TestDiffusionFamiliesRefuseOtherOperators(t *testing.T) {
	g := ok(fdgrid.New(12, 12))
	for kind, apply := range map[string]func(dst, x []float64){
		"zero":      func(dst, _ []float64) { clear(dst) },
		"non-local": func(dst, x []float64) { floats.AddTo(dst, x, slices.Concat(x[77:], x[:77])) },
		"averaging": func(dst, x []float64) { floats.AddTo(dst, x, slices.Concat(x[12:], x[:12])) },
		"indefinite": func(dst, x []float64) {
			copy(dst, x)
			floats.Scale(-1, dst[:50])
		},
	} {
		for name, build := range diffusionFamilies {
			_, err := build(ok(operators.FromFunc(144, apply, nil)), g)
			require.ErrorIs(t, err, precond.ErrUnsuited, "%s, %s", name, kind)
		}
	}
}
