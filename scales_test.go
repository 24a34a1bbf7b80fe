package matprobe_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

// solveScaled solves a small problem whose coefficient is multiplied by a factor, and returns x times that.
func solveScaled(t *testing.T, g *fdgrid.Grid, factor float64, hidden bool, m methods.Method, solver krylov.Method) ([]float64, int, error) {
	alpha, err := operators.PaperMedium(g, 10, 1)
	require.NoError(t, err)
	floats.Scale(factor, alpha)
	e, err := operators.NewElliptic(g, alpha, nil)
	if err != nil {
		return nil, 0, err
	}
	var a krylov.Operator = e
	if hidden {
		a = struct {
			krylov.Operator
			krylov.Singular
		}{e, e}
	}
	c, err := m.Build(t.Context(), a, g, choose.Options{Single: solver == krylov.Auto})
	if err != nil {
		return nil, 0, err
	}
	x, b, rng := make([]float64, g.Size()), make([]float64, g.Size()), rand.New(rand.NewPCG(1, 2))
	for i := range b {
		b[i] = rng.NormFloat64()
	}
	result, err := krylov.Solve(t.Context(), x, a, b, c, &krylov.Settings{Method: solver, AcceptInconsistent: true})
	floats.Scale(factor, x)
	return x, result.Iterations, err
}

func TestUnitsChangeNothing(t *testing.T) {
	for _, boundary := range []fdgrid.Boundary{fdgrid.Periodic, fdgrid.Dirichlet} {
		g := squareWith(t, 12, boundary)
		for _, m := range methods.All {
			for _, solver := range []krylov.Method{krylov.Auto, krylov.CG, krylov.GMRES, krylov.BiCGSTAB, krylov.MINRES} {
				hidden := solver == krylov.CG || solver == krylov.BiCGSTAB || m.Name == "auto"
				want, iterations, err := solveScaled(t, g, 1, hidden, m, solver)
				if err != nil {
					continue // the pair does not apply
				}
				for _, exponent := range []int{-900, -565, 565, 900} { // 2^565 is 1e170
					label := fmt.Sprint(boundary, " ", m.Name, " ", solver, " 2^", exponent)
					got, count, err := solveScaled(t, g, math.Ldexp(1, exponent), hidden, m, solver)
					if assert.NoError(t, err, label) {
						assert.InDelta(t, iterations, count, 1+0.05*float64(iterations), label)
						assert.Less(t, floats.Distance(want, got, 2), 1e-6*floats.Norm(want, 2), label)
					}
				}
			}
		}
	}
}

// At the edges of float64 an error will do, but no endless search, no panic and no wrong answer.
func TestEdgesOfTheRangeEnd(t *testing.T) {
	for _, boundary := range []fdgrid.Boundary{fdgrid.Periodic, fdgrid.Dirichlet, fdgrid.Neumann} {
		plain, err := squareWith(t, 12, boundary).WithSpacing(1, 100)
		require.NoError(t, err)
		want, _, err := solveScaled(t, plain, 1, false, methods.All[0], krylov.Auto)
		require.NoError(t, err)
		for _, c := range []struct{ width, factor float64 }{
			{1e-150, 1e5}, {1e-150, 1e7}, {1e-150, 4e7}, {1, 1e302}, {1, 1e306}, {1, 2e307}, {1e148, 1}, {1e148, 1e-6}, {1, 1e-302},
		} {
			g, err := plain.WithSpacing(c.width, 100*c.width)
			require.NoError(t, err)
			for _, m := range methods.All {
				for _, hidden := range []bool{false, true} {
					if x, _, err := solveScaled(t, g, c.factor, hidden, m, krylov.Auto); err == nil {
						floats.Scale(1/c.width/c.width, x)
						assert.Less(t, floats.Distance(want, x, 2), 1e-4*floats.Norm(want, 2), "%v %v %s", boundary, c, m.Name)
					}
				}
			}
		}
	}
}
