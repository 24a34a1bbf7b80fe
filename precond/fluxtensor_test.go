package precond_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// noiseTensor is least·I + eeᵀ for white noise e.
func noiseTensor(rng *rand.Rand, g *fdgrid.Grid, least float64) (k operators.TensorField) {
	var e [][]float64
	for a := range g.Dims() {
		e = append(e, g.Sample(func([]float64) float64 { return rng.NormFloat64() }))
		k.Diagonal = append(k.Diagonal, floats.MulTo(make([]float64, g.Size()), e[a], e[a]))
		floats.AddConst(least, k.Diagonal[a])
		for b := range a {
			k.Cross = append(k.Cross, floats.MulTo(make([]float64, g.Size()), e[a], e[b]))
		}
	}
	return k
}

func TestFluxOfATensorIsSymmetricPositiveDefinite(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 200 {
		g, _ := smallProblem(rng)
		k, shift := noiseTensor(rng, g, []float64{1, 0.01}[trial%2]), []float64{0, 0, 1e-4, 3, 1e4}[rng.IntN(5)]
		a, label := ok(operators.NewTensor(g, k, &operators.EllipticSettings{Shift: shift})), fmt.Sprint(trial, g, g.Boundaries(), shift)
		c, err := precond.NewFlux(productsOnly(a, []float64{1, 1e-30, -1e30}[trial%3]), g, nil)
		require.NoError(t, err, label)
		m, n := matrixOf(c, g.Size()), g.Size()
		size := mat.Norm(m, 2)
		var difference mat.Dense
		difference.Sub(m, m.T())
		require.LessOrEqual(t, mat.Norm(&difference, 2), 1e-10*size, label)
		if a.NullSpace() != nil && n > 1 {
			floats.AddConst(size, m.RawMatrix().Data)
		}
		require.True(t, n == 1 || new(mat.Cholesky).Factorize(mat.NewSymDense(n, m.RawMatrix().Data)), label)
		solveNoise(t, a, c)
	}
}

func TestFluxOnARotatingTensor(t *testing.T) {
	for _, g := range []*fdgrid.Grid{
		ok(fdgrid.New(256, 256)),
		ok(ok(fdgrid.New(90, 101)).WithBoundaries(fdgrid.Dirichlet, fdgrid.Neumann)),
		ok(fdgrid.New(30, 30, 30)),
	} {
		a := productsOnly(ok(operators.NewTensor(g, ok(operators.RotatingMedium(g, 10)), nil)), 1)
		require.LessOrEqual(t, solveNoise(t, a, ok(precond.NewFlux(a, g, nil))).Iterations, 18, g)
	}
}
