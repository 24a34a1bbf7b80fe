package operators_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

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

// solveError solves with an operator that has the given shift, the speed along every
// axis, and K = α on the diagonal and α·cross off it.
func (m manufactured) solveError(t *testing.T, a walled, shift, speed, cross float64) float64 {
	t.Helper()
	g := m.grid
	driven := make([]float64, len(m.k)) // Kk/α
	for axis, k := range m.k {
		driven[axis] = k + cross*(floats.Sum(m.k)-k)
	}
	b := g.Sample(func(x []float64) float64 {
		sin, cos := math.Sincos(m.theta(x))
		return floats.Dot(m.k, driven)*2*sin*(1+cos) + speed*floats.Sum(m.k)*cos + shift*sin
	})
	for _, w := range g.Walls() {
		data, outward := m.u, map[bool]float64{false: -1, true: 1}[w.Upper]
		end, upper := g.Ends(w.Axis)
		if w.Upper {
			end = upper
		}
		if end.Kind != fdgrid.Dirichlet {
			data = func(x []float64) float64 {
				return outward*m.alpha(x)*driven[w.Axis]*math.Cos(m.theta(x)) + end.Beta*m.u(x)
			}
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
	if cross != 0 { // where two Neumann walls meet, the greatest error falls a little more slowly
		return floats.Distance(u, want, 2) / math.Sqrt(float64(len(u)))
	}
	return floats.Distance(u, want, math.Inf(1))
}

func TestOrderWithWallData(t *testing.T) {
	const p, d, n = fdgrid.Periodic, fdgrid.Dirichlet, fdgrid.Neumann
	for _, boundaries := range [][]fdgrid.Boundary{{d}, {n}, {d, d}, {n, n}, {d, n}, {p, d}, {n, p}, {d, n, p}, {n, n, d}, {n, n, n}} {
		var elliptic, central, upwind, tensor [2]float64
		for level := range 2 {
			m := manufacture([]int{64, 24, 8}[len(boundaries)-1]<<level, boundaries)
			alpha := m.grid.Sample(m.alpha)
			velocity := slices.Repeat([][]float64{constant(len(alpha), 3)}, len(boundaries))
			flow := func(upwind bool) walled {
				return must(operators.NewAdvection(m.grid, alpha, velocity, &operators.AdvectionSettings{Shift: 2, Upwind: upwind}))
			}
			elliptic[level] = m.solveError(t, must(operators.NewElliptic(m.grid, alpha, nil)), 0, 0, 0)
			dims, cross := len(boundaries), floats.ScaleTo(make([]float64, len(alpha)), 0.4, alpha)
			k := operators.TensorField{Diagonal: slices.Repeat([][]float64{alpha}, dims), Cross: slices.Repeat([][]float64{cross}, dims*(dims-1)/2)}
			tensor[level] = m.solveError(t, must(operators.NewTensor(m.grid, k, nil)), 0, 0, 0.4)
			central[level], upwind[level] = m.solveError(t, flow(false), 2, 3, 0), m.solveError(t, flow(true), 2, 3, 0)
		}
		order := func(errors [2]float64) float64 { return math.Log2(errors[0] / errors[1]) }
		t.Logf("%v: orders %.2f, %.2f, %.2f and %.2f", boundaries, order(elliptic), order(tensor), order(central), order(upwind))
		assert.InDelta(t, 2, order(elliptic), 0.25, boundaries)
		assert.InDelta(t, 2, order(tensor), 0.25, boundaries)
		assert.InDelta(t, 2, order(central), 0.25, boundaries)
		assert.InDelta(t, 1, order(upwind), 0.35, boundaries)
	}
}

// Walls and all, the scheme is exact for a constant K and a linear u.
func TestTensorWallsAreExactForALinearSolution(t *testing.T) {
	k, slope := mat.NewSymDense(3, []float64{2, 0.7, -0.5, 0.7, 1, 0.3, -0.5, 0.3, 3}), []float64{1, -2, 0.5}
	flux, u := denseProduct(k, slope), func(x []float64) float64 { return 1 + floats.Dot(slope, x) }
	for _, shape := range [][]int{{4, 3, 5}, {1, 2, 3}} {
		for bits := range 8 {
			kind := func(axis int) fdgrid.Boundary {
				return []fdgrid.Boundary{fdgrid.Dirichlet, fdgrid.Neumann}[bits>>axis&1]
			}
			g := must(must(grid(shape...).WithSpacing(0.3, 1, 0.5)).WithBoundaries(kind(0), kind(1), kind(2)))
			field := func(a, b int) []float64 { return constant(g.Size(), k.At(a, b)) }
			a := must(operators.NewTensor(g, operators.TensorField{
				Diagonal: [][]float64{field(0, 0), field(1, 1), field(2, 2)},
				Cross:    [][]float64{field(0, 1), field(0, 2), field(1, 2)},
			}, nil))
			b := make([]float64, g.Size())
			for _, w := range g.Walls() {
				data := g.SampleWall(w, u)
				if kind(w.Axis) == fdgrid.Neumann {
					data = []float64{flux[w.Axis] * map[bool]float64{false: -1, true: 1}[w.Upper]}
				}
				require.NoError(t, a.AddWall(b, w, data...))
			}
			assert.InDeltaSlice(t, product(t, a, g.Sample(u)), b, 1e-11, "%v %v", g, g.Boundaries())
		}
	}
}

func TestNothingEntersAnInsulatorFromAWall(t *testing.T) {
	g := must(must(grid(2, 2).WithBoundaries(fdgrid.Neumann, fdgrid.Dirichlet)).WithSpacing(0.5, 1))
	a, b := must(operators.NewElliptic(g, []float64{3, 0, 5, 7}, nil)), make([]float64, 4)
	require.NoError(t, a.AddWall(b, fdgrid.Wall{Axis: 0}, 1))
	require.NoError(t, a.AddWall(b, fdgrid.Wall{Axis: 1, Upper: true}, 10, 100))
	assert.Equal(t, []float64{2, 0, 0, 1400}, b)
}

func TestARobinWallOfHugeBetaIsDirichlet(t *testing.T) {
	for alpha, beta := range map[float64]float64{1: 1e308, 1e-15: 1e300, 1e-200: 1e120} {
		end := fdgrid.End{Kind: fdgrid.Robin, Beta: beta}
		g := must(must(grid(2).WithEnds(0, end, end)).WithSpacing(10))
		b := make([]float64, 2)
		require.NoError(t, must(operators.NewElliptic(g, []float64{alpha, alpha}, nil)).AddWall(b, fdgrid.Wall{}, 1.5*beta))
		assert.InEpsilon(t, 1.5*2*alpha/100, b[0], 1e-14, beta)
	}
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
