package precond_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// multigridSolve solves for noise, and returns the result and the preconditioner.
func multigridSolve(t *testing.T, a krylov.Operator, g *fdgrid.Grid) (krylov.Result, *precond.Multigrid) {
	t.Helper()
	m, err := precond.NewMultigrid(a, g, nil)
	require.NoError(t, err)
	x, b := make([]float64, a.Size()), make([]float64, a.Size())
	vec.Default.Gaussian(b, 1, 0)
	result, err := krylov.Solve(t.Context(), x, a, b, m, &krylov.Settings{AcceptInconsistent: true})
	require.NoError(t, err)
	return result, m
}

// speckled returns cells that are independent, from 1 to contrast, or 0 for a share of them.
func speckled(n int, contrast, empty float64) []float64 {
	rng, alpha := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
	for i := range alpha {
		if rng.Float64() >= empty {
			alpha[i] = math.Pow(contrast, rng.Float64())
		}
	}
	return alpha
}

func TestMultigridOnRoughMedia(t *testing.T) {
	for _, shape := range [][]int{{2}, {501}, {1, 9}, {2, 3, 2}, {61, 47}, {13, 16, 11}} {
		for _, wall := range []fdgrid.Boundary{fdgrid.Periodic, fdgrid.Neumann, fdgrid.Dirichlet} {
			for _, empty := range []float64{0, 0.4} {
				g, err := fdgrid.New(shape...)
				require.NoError(t, err)
				g, err = g.WithBoundaries(wall)
				require.NoError(t, err)
				a, err := operators.NewElliptic(g, speckled(g.Size(), 1e5, empty), nil)
				require.NoError(t, err)
				result, m := multigridSolve(t, a, nil)
				assert.Equal(t, krylov.CG, result.Method)
				assert.LessOrEqual(t, result.Iterations, 16, "%v %v", g, empty)
				assert.Zero(t, m.Products())
			}
		}
	}
}

func TestMultigridIgnoresUnitsAndAnisotropy(t *testing.T) {
	for _, width := range []float64{1, 1e-2, 30} {
		g, err := fdgrid.New(40, 33)
		require.NoError(t, err)
		g, err = g.WithSpacing(1, width)
		require.NoError(t, err)
		var counts []int
		for _, scale := range []float64{1, 1e-30, 1e30} {
			alpha := speckled(g.Size(), 10, 0)
			floats.Scale(scale, alpha)
			a, err := operators.NewElliptic(g, alpha, nil)
			require.NoError(t, err)
			result, _ := multigridSolve(t, a, g)
			counts = append(counts, result.Iterations)
		}
		assert.Equal(t, slices.Min(counts), slices.Max(counts))
		assert.LessOrEqual(t, counts[0], 14)
	}
}

// shiftedTensor embeds an operator that offers its entries, but multiplies differently.
type shiftedTensor struct{ *operators.Tensor }

func (s shiftedTensor) Apply(dst, x []float64) error {
	err := s.Tensor.Apply(dst, x)
	floats.AddScaled(dst, 1e4, x)
	return err
}

func (shiftedTensor) NullSpace() krylov.NullSpace { return nil }

func TestMultigridReadsEveryKindOfOperator(t *testing.T) {
	g, err := fdgrid.New(24, 20)
	require.NoError(t, err)
	alpha, shift := speckled(g.Size(), 100, 0), &operators.EllipticSettings{Shift: 1}
	elliptic, err := operators.NewElliptic(g, alpha, shift)
	require.NoError(t, err)
	stored, err := operators.FromCSR(elliptic.CSR())
	require.NoError(t, err)
	field, err := operators.RotatingMedium(g, 10)
	require.NoError(t, err)
	tensor, err := operators.NewTensor(g, field, shift)
	require.NoError(t, err)
	flow := [][]float64{slices.Repeat([]float64{2000}, g.Size()), slices.Repeat([]float64{-500}, g.Size())}
	advection, err := operators.NewAdvection(g, alpha, flow, &operators.AdvectionSettings{Upwind: true, Shift: 1})
	require.NoError(t, err)

	for _, a := range []krylov.Operator{elliptic, stored, tensor, advection} {
		read, m := multigridSolve(t, a, nil)
		assert.LessOrEqual(t, read.Iterations, 16, "%T", a)
		symmetric := a != krylov.Operator(advection)
		assert.Equal(t, krylov.Traits{Symmetric: symmetric, Positive: symmetric}, m.Traits())

		hidden := struct{ krylov.Operator }{a}
		probed, m := multigridSolve(t, hidden, g)
		assert.InDelta(t, read.Iterations, probed.Iterations, 2, "%T", a)
		assert.Positive(t, m.Products())
		_, err = precond.NewMultigrid(hidden, nil, nil)
		require.ErrorIs(t, err, precond.ErrUnsuited)
	}
	_, m := multigridSolve(t, shiftedTensor{tensor}, g)
	assert.Positive(t, m.Products())
}

func TestMultigridRefusals(t *testing.T) {
	g, err := fdgrid.New(12, 12)
	require.NoError(t, err)
	spectral, err := operators.NewSpectral(g, speckled(g.Size(), 2, 0), nil)
	require.NoError(t, err)
	swap, err := operators.FromMatrix(mat.NewDense(2, 2, []float64{0, 1, 1, 0}))
	require.NoError(t, err)
	refusal := func(a krylov.Operator, g *fdgrid.Grid, strength float64) error {
		_, err := precond.NewMultigrid(a, g, &precond.MultigridSettings{Strength: strength})
		return err
	}
	require.ErrorIs(t, refusal(spectral, g, 0), precond.ErrUnsuited)
	require.ErrorIs(t, refusal(swap, nil, 0), precond.ErrUnsuited)
	require.ErrorIs(t, refusal(swap, g, 0), krylov.ErrShape)
	require.ErrorIs(t, refusal(nil, nil, 0), krylov.ErrInvalid)
	for _, strength := range []float64{-1, 1, math.NaN()} {
		require.ErrorIs(t, refusal(swap, nil, strength), krylov.ErrInvalid)
	}
}

func TestMultigridOnSPE10(t *testing.T) {
	data := os.Getenv("MATPROBE_DATA")
	if data == "" {
		t.Skip("MATPROBE_DATA is not set")
	}
	for _, name := range []string{"spe10_layer.npy", "spe10_model1.npy"} {
		field, err := fieldio.Read(filepath.Join(data, "fields", name), fieldio.ReadSettings{})
		require.NoError(t, err)
		g, err := fdgrid.New(field.Shape...)
		require.NoError(t, err)
		a, err := operators.NewElliptic(g, field.Values, nil)
		require.NoError(t, err)
		result, _ := multigridSolve(t, a, g)
		assert.LessOrEqual(t, result.Iterations, 15, name)
	}
}

func ExampleNewMultigrid() {
	g, _ := fdgrid.New(90, 70)
	g, _ = g.WithBoundaries(fdgrid.Dirichlet)
	alpha, _ := operators.LognormalMedium(g, 3, 0.02, 1)
	a, _ := operators.NewElliptic(g, alpha, nil)
	c, _ := precond.NewMultigrid(a, g, nil)

	x, b := make([]float64, g.Size()), slices.Repeat([]float64{1}, g.Size())
	result, err := krylov.Solve(context.Background(), x, a, b, c, nil)
	fmt.Println(result.Iterations <= 15, err)
	// Output: true <nil>
}
