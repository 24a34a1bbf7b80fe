package matprobe_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// walledProblem is paperProblem with other boundaries.
func walledProblem(t *testing.T, shape []int, boundaries ...fdgrid.Boundary) *operators.Elliptic {
	t.Helper()
	g, err := fdgrid.New(shape...)
	require.NoError(t, err)
	g, err = g.WithBoundaries(boundaries...)
	require.NoError(t, err)
	alpha, err := operators.PaperMedium(g, 10, 2)
	require.NoError(t, err)
	a, err := operators.NewElliptic(g, alpha, nil)
	require.NoError(t, err)
	return a
}

func TestWallsCostFewIterations(t *testing.T) {
	const p, d, n = fdgrid.Periodic, fdgrid.Dirichlet, fdgrid.Neumann
	for name, build := range map[string]func(*operators.Elliptic) (krylov.Preconditioner, error){
		"green": func(a *operators.Elliptic) (krylov.Preconditioner, error) { return precond.NewGreen(a, a.Grid(), nil) },
		"two-level": func(a *operators.Elliptic) (krylov.Preconditioner, error) {
			return precond.NewTwoLevel(a, a.Grid(), nil)
		},
		"flux": func(a *operators.Elliptic) (krylov.Preconditioner, error) { return precond.NewFlux(a, a.Grid(), nil) },
		"auto": func(a *operators.Elliptic) (krylov.Preconditioner, error) { return precond.NewAuto(a, a.Grid(), nil) },
	} {
		for _, c := range []struct {
			shape []int
			walls [][]fdgrid.Boundary
		}{
			{[]int{64, 64}, [][]fdgrid.Boundary{{d}, {n}, {d, n}, {p, d}, {n, p}}},
			{[]int{101, 135}, [][]fdgrid.Boundary{{d}, {n}, {n, d}}},
			{[]int{24, 24, 24}, [][]fdgrid.Boundary{{d}, {n}, {d, p, n}}},
		} {
			count := func(boundaries ...fdgrid.Boundary) int {
				a := walledProblem(t, c.shape, boundaries...)
				preconditioner, err := build(a)
				require.NoError(t, err)
				x, b := make([]float64, a.Size()), make([]float64, a.Size())
				vec.Default.Gaussian(b, 6, 2)
				result, err := krylov.Solve(t.Context(), x, a, b, preconditioner, &krylov.Settings{AcceptInconsistent: true})
				require.NoError(t, err)
				return result.Iterations
			}
			periodic := count(p)
			for _, walls := range c.walls {
				iterations := count(walls...)
				t.Logf("%s %v %v: %d iterations, periodic %d", name, c.shape, walls, iterations, periodic)
				limit := periodic + 2
				if name == "auto" { // which may give up an iteration or two for a shorter set-up
					limit = 12
				}
				assert.LessOrEqual(t, iterations, limit, "%s %v %v", name, c.shape, walls)
			}
		}
	}
}

func TestProbingTakesAboutAsManyIterationsWithWalls(t *testing.T) {
	iterations := func(walls ...fdgrid.Boundary) (probed, banded int) {
		a := walledProblem(t, []int{48, 40}, walls...)
		count := func(c krylov.Preconditioner, err error) int {
			require.NoError(t, err)
			b := make([]float64, a.Size())
			vec.Default.Gaussian(b, 1, 1)
			vec.Default.RemoveMean(b)
			result, err := krylov.Solve(t.Context(), make([]float64, len(b)), a, b, c, nil)
			require.NoError(t, err)
			return result.Iterations
		}
		return count(precond.NewProbe(a, a.Grid(), nil)), count(precond.NewBands(a, a.Grid(), nil))
	}
	probed, banded := iterations(fdgrid.Periodic, fdgrid.Periodic)
	for _, walls := range [][]fdgrid.Boundary{{fdgrid.Periodic, fdgrid.Dirichlet}, {fdgrid.Neumann, fdgrid.Neumann}, {fdgrid.Dirichlet, fdgrid.Neumann}} {
		p, b := iterations(walls...)
		assert.LessOrEqual(t, p, probed*3/2, "%v", walls)
		assert.LessOrEqual(t, b, banded*3/2, "%v", walls)
	}
}

func TestFamiliesWithoutInsulatorsSaySo(t *testing.T) {
	g, err := fdgrid.New(128, 128)
	require.NoError(t, err)
	alpha := g.Sample(func(x []float64) float64 { return 1 + x[0] })
	alpha[5000] = 0
	a, err := operators.NewElliptic(g, alpha, nil)
	require.NoError(t, err)
	_, err = precond.NewTwoLevel(a, g, nil)
	assert.ErrorIs(t, err, precond.ErrUnsuited)
	_, err = precond.NewFlux(a, g, nil)
	assert.ErrorIs(t, err, precond.ErrUnsuited)
}
