package operators_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// A manufactured problem has u = sin θ and α = 2 + cos θ, with θ = ½ + k·x, on a box
// of unequal sides. A periodic axis holds one wave, and any other a part of one.
type manufactured struct {
	grid *fdgrid.Grid
	k    []float64
}

func manufacture(cells int, boundaries []fdgrid.Boundary) manufactured {
	var shape []int
	var spacing, k []float64
	for axis, b := range boundaries {
		n, length, phase := cells*(4+axis)/4, 1.5-0.4*float64(axis), 1.3+float64(axis)
		if b == fdgrid.Periodic {
			phase = 2 * math.Pi
		}
		shape, spacing, k = append(shape, n), append(spacing, length/float64(n)), append(k, phase/length)
	}
	return manufactured{must(must(grid(shape...).WithSpacing(spacing...)).WithBoundaries(boundaries...)), k}
}

func (m manufactured) theta(x []float64) float64 { return 0.5 + floats.Dot(m.k, x) }
func (m manufactured) u(x []float64) float64     { return math.Sin(m.theta(x)) }
func (m manufactured) alpha(x []float64) float64 { return 2 + math.Cos(m.theta(x)) }

type walled interface {
	krylov.Operator
	krylov.Singular
	AddWall(b []float64, w fdgrid.Wall, data ...float64) error
}

// worstError solves with an operator that has the given shift, and the speed along every axis.
func (m manufactured) worstError(t *testing.T, a walled, shift, speed float64) float64 {
	t.Helper()
	g := m.grid
	b := g.Sample(func(x []float64) float64 {
		sin, cos := math.Sincos(m.theta(x))
		return floats.Dot(m.k, m.k)*2*sin*(1+cos) + speed*floats.Sum(m.k)*cos + shift*sin
	})
	for _, w := range g.Walls() {
		data, outward := m.u, map[bool]float64{false: -1, true: 1}[w.Upper]
		if g.Boundaries()[w.Axis] == fdgrid.Neumann {
			data = func(x []float64) float64 { return outward * m.alpha(x) * m.k[w.Axis] * math.Cos(m.theta(x)) }
		}
		require.NoError(t, a.AddWall(b, w, g.SampleWall(w, data)...))
	}
	u, want := make([]float64, len(b)), g.Sample(m.u)
	// Where A is singular, sources and fluxes balance only to second order.
	_, err := krylov.Solve(t.Context(), u, a, b, must(precond.NewGreen(a, g, nil)), &krylov.Settings{Tolerance: 1e-10, AcceptInconsistent: true})
	require.NoError(t, err)
	if null := a.NullSpace(); null != nil {
		require.NoError(t, null.Remove(want))
	}
	return floats.Distance(u, want, math.Inf(1))
}

func TestOrderWithWallData(t *testing.T) {
	const p, d, n = fdgrid.Periodic, fdgrid.Dirichlet, fdgrid.Neumann
	for _, boundaries := range [][]fdgrid.Boundary{{d}, {n}, {d, d}, {n, n}, {d, n}, {p, d}, {n, p}, {d, n, p}, {n, n, d}} {
		var elliptic, central, upwind [2]float64
		for level := range 2 {
			m := manufacture([]int{64, 24, 8}[len(boundaries)-1]<<level, boundaries)
			alpha := m.grid.Sample(m.alpha)
			velocity := slices.Repeat([][]float64{constant(len(alpha), 3)}, len(boundaries))
			flow := func(upwind bool) walled {
				return must(operators.NewAdvection(m.grid, alpha, velocity, &operators.AdvectionSettings{Shift: 2, Upwind: upwind}))
			}
			elliptic[level] = m.worstError(t, must(operators.NewElliptic(m.grid, alpha, nil)), 0, 0)
			central[level], upwind[level] = m.worstError(t, flow(false), 2, 3), m.worstError(t, flow(true), 2, 3)
		}
		order := func(errors [2]float64) float64 { return math.Log2(errors[0] / errors[1]) }
		t.Logf("%v: orders %.2f, %.2f and %.2f", boundaries, order(elliptic), order(central), order(upwind))
		assert.InDelta(t, 2, order(elliptic), 0.25, boundaries)
		assert.InDelta(t, 2, order(central), 0.25, boundaries)
		assert.InDelta(t, 1, order(upwind), 0.35, boundaries)
	}
}

func TestNothingEntersAnInsulatorFromAWall(t *testing.T) {
	g := must(must(grid(2, 2).WithBoundaries(fdgrid.Neumann, fdgrid.Dirichlet)).WithSpacing(0.5, 1))
	a, b := must(operators.NewElliptic(g, []float64{3, 0, 5, 7}, nil)), make([]float64, 4)
	require.NoError(t, a.AddWall(b, fdgrid.Wall{Axis: 0}, 1))
	require.NoError(t, a.AddWall(b, fdgrid.Wall{Axis: 1, Upper: true}, 10, 100))
	assert.Equal(t, []float64{2, 0, 0, 1400}, b)
}

func TestAddWallNamesBadInput(t *testing.T) {
	g := must(grid(2, 3).WithBoundaries(fdgrid.Dirichlet, fdgrid.Periodic))
	a, b, w := must(operators.NewElliptic(g, constant(6, 1), nil)), make([]float64, 6), fdgrid.Wall{}
	for _, axis := range []int{-1, 1, 2} {
		assert.ErrorIs(t, a.AddWall(b, fdgrid.Wall{Axis: axis}, 1), krylov.ErrInvalid)
		assert.Nil(t, g.SampleWall(fdgrid.Wall{Axis: axis}, floats.Sum))
	}
	assert.ErrorIs(t, new(operators.Elliptic).AddWall(b, w, 1), krylov.ErrInvalid)
	assert.ErrorIs(t, a.AddWall(b[1:], w, 1), krylov.ErrShape)
	assert.ErrorIs(t, a.AddWall(b, w), krylov.ErrShape)
	assert.ErrorIs(t, a.AddWall(b, w, 1, 2), krylov.ErrShape)
	assert.ErrorIs(t, a.AddWall(b, w, 1, 2, math.NaN()), krylov.ErrNotFinite)
	assert.ErrorIs(t, a.AddWall(b, w, 1e308), krylov.ErrNotFinite)
	assert.Equal(t, make([]float64, 6), b)
}
