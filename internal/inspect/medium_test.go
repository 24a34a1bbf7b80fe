package inspect_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

func requireWalls(t *testing.T, g *fdgrid.Grid, m *inspect.Medium, context ...any) {
	t.Helper()
	for a, want := range g.Boundaries() {
		if g.Shape()[a] == 1 {
			want = periodic
		}
		for _, kind := range m.Faces.Axes[a].Ends {
			require.Equal(t, want.String(), kind.String(), context...)
		}
	}
}

func TestMediumIsTheOperatorByEveryRoute(t *testing.T) {
	eachGrid(func(g *fdgrid.Grid) {
		// The Dirichlet walls of a thin axis look like a rough shift, which may pass for other walls.
		n, thin := g.Size(), false
		for a, wall := range g.Boundaries() {
			thin = thin || wall == dirichlet && g.Shape()[a] < 3 && g.Dims() > 1
		}
		for _, shift := range []float64{0, 0.01, 100} {
			a := elliptic(g, field(n, 1), constant(n, shift))
			want := entries(a)
			for route, b := range map[string]krylov.Operator{
				"own": a, "CSR": must(operators.FromCSR(a.CSR())), "function": times(1, a), "negative": times(-1, a),
			} {
				context := fmt.Sprint(route, " ", g, g.Boundaries(), shift)
				s := subject(b, g)
				m, err := s.Medium()
				require.NoError(t, err, context)
				requireNear(t, want, entriesOf(m.Faces, n), context)
				if route == "own" || !thin && (route != "CSR" || !slices.Contains(g.Shape(), 2)) {
					requireWalls(t, g, m, context)
				}
				require.True(t, m.Cross == nil && m.Alpha == nil && m.Skew == 0, context)
				if route != "CSR" || slices.Min(g.Shape()) > 3 { // a thinner grid may be stored as another
					require.Equal(t, route == "own" || route == "CSR", s.Products == 0, context)
				}
				require.NotNil(t, s.Faces(), context)
				require.Same(t, m, must(s.In(vec.Default).Medium()), "it is read once")
				if slices.Min(g.Shape()) > 2 && shift < 1 {
					require.InDelta(t, shift, m.Mean.Shift, 1e-12, context)
				}
			}
		}
	})
}

func TestProbesFindWallsThatTheGridLacks(t *testing.T) {
	eachGrid(func(g *fdgrid.Grid) {
		a := elliptic(g, field(g.Size(), 1), constant(g.Size(), 0.01))
		m, err := subject(times(1, a), grid(g.Shape())).Medium()
		require.NoError(t, err)
		requireNear(t, entries(a), entriesOf(m.Faces, g.Size()), "%v %v", g, g.Boundaries())
		if slices.Min(g.Shape()) > 2 {
			requireWalls(t, g, m, "%v %v", g, g.Boundaries())
		}
	})
}

// Row sums would show a Dirichlet wall in the first shift, and hide one in the second.
func TestOurOwnWallsAndShiftAreNeverGuessed(t *testing.T) {
	shape := []int{7, 6}
	rim, inner, alpha := constant(42, 50), constant(42, 0), field(42, 1)
	for i := range rim {
		if i/6%6 != 0 && i%6%5 != 0 {
			rim[i], inner[i] = 0, 50
		}
	}
	for _, shift := range [][]float64{rim, inner} {
		for _, wall := range []fdgrid.Boundary{neumann, dirichlet} {
			g := grid(shape, wall, wall)
			k := operators.TensorField{Diagonal: [][]float64{alpha, alpha}, Cross: [][]float64{constant(42, 0.3)}}
			tensor := must(operators.NewTensor(g, k, &operators.EllipticSettings{ShiftField: shift}))
			for _, a := range []krylov.Operator{elliptic(g, alpha, shift), tensor} {
				for _, given := range []*fdgrid.Grid{g, grid(shape), grid(shape, dirichlet, neumann)} {
					s := subject(a, given)
					m := must(s.Medium())
					requireWalls(t, g, m)
					require.Equal(t, shift, m.Faces.Shift)
					require.Zero(t, s.Products)
				}
			}
		}
	}
}

func TestUniformMediumIsItsOwnMean(t *testing.T) {
	g := must(grid([]int{6, 5, 7}, dirichlet, neumann, periodic).WithSpacing(1, 0.5, 2))
	a := elliptic(g, constant(g.Size(), 3), constant(g.Size(), 0.25))
	for _, b := range []krylov.Operator{a, times(-1, a)} {
		m := must(subject(b, g).Medium())
		requireNear(t, []float64{3, 12, 0.75, 0.25}, append(slices.Clone(m.Mean.Weight), m.Mean.Shift))
		requireNear(t, constant(g.Size(), 1), m.Relative(vec.Default))
		s := m.Survey
		requireNear(t, []float64{1, 1, 1, 1, 0.25, 0.25, 0, 0},
			[]float64{s.Contrast(), s.Jump, s.Stretch, s.Anisotropy, s.LeastShift, s.GreatestShift, s.Potential, s.Insulated})
	}
	lone := grid([]int{1})
	require.Equal(t, []float64{1}, must(subject(elliptic(lone, []float64{3}, nil), lone).Medium()).Relative(vec.Default))
}

func TestSurveyOfLayers(t *testing.T) {
	g := grid([]int{20})
	layers := func(second float64) *inspect.Survey {
		return must(subject(elliptic(g, append(constant(10, 1), constant(10, second)...), nil), g).Medium()).Survey
	}
	require.InEpsilon(t, 40, layers(40).Contrast(), 1e-12)
	require.InEpsilon(t, 40, layers(40).Jump, 1e-12)
	require.InEpsilon(t, 13.0/20, layers(0).Insulated, 1e-12, "ten cells, and three that see a closed face")
}

func TestNearlySingular(t *testing.T) {
	for _, c := range []struct {
		wall  fdgrid.Boundary
		shift float64
		want  bool
	}{{neumann, 1e-6, true}, {periodic, 1e-6, true}, {neumann, 0, false}, {neumann, 1, false}, {dirichlet, 1e-6, false}} {
		g := grid([]int{9}, c.wall)
		require.Equal(t, c.want, must(subject(elliptic(g, field(9, 1), constant(9, c.shift)), g).Medium()).NearlySingular(), c)
	}
}

func TestBoxStencilGivesItsTensor(t *testing.T) {
	for _, shape := range [][]int{{9, 8}, {5, 6, 4}} {
		g := grid(shape)
		n, diagonal, cross := g.Size(), []float64{4, 1, 9}[:len(shape)], []float64{1, -1.2, 0.3}[:2*len(shape)-3]
		var k operators.TensorField
		for _, v := range diagonal {
			k.Diagonal = append(k.Diagonal, constant(n, v))
		}
		for _, v := range cross {
			k.Cross = append(k.Cross, constant(n, v))
		}
		s := subject(times(-1, must(operators.NewTensor(g, k, nil))), g)
		m := must(s.Medium())
		requireNear(t, diagonal, m.Mean.Weight)
		for pair := range cross {
			requireNear(t, constant(n, []float64{0.5, -0.2, 0.1}[pair]), m.Cross[pair])
		}
		require.InEpsilon(t, 1.5/0.5, m.Survey.Anisotropy, 1e-12)
		require.Less(t, m.Skew, 1e-14)
		require.Nil(t, s.Faces(), "the faces are not all of it")
	}
}

func TestRoughBoxStencilStaysADiffusion(t *testing.T) {
	for _, shape := range [][]int{{12, 11}, {2, 9}, {9, 3}} {
		for _, wall := range []fdgrid.Boundary{periodic, dirichlet, neumann} {
			g := grid(shape, wall, wall)
			m, err := subject(times(1, must(operators.NewTensor(g, must(operators.RotatingMedium(g, 10)), nil))), g).Medium()
			require.NoError(t, err, "%v %v", g, wall)
			requireWalls(t, g, m, "%v %v", g, wall)
			require.Less(t, m.Skew, 1e-14)
			require.GreaterOrEqual(t, slices.Min(slices.Concat(m.Faces.Weight...)), 0.0)
		}
	}
}

// With α = h = 1, central differences couple by 1 ± v/2.
func TestAdvectionIsSkew(t *testing.T) {
	g := grid([]int{12})
	flow := func(v float64) *inspect.Subject {
		return subject(must(operators.NewAdvection(g, constant(12, 1), [][]float64{constant(12, v)}, nil)), g)
	}
	s := flow(0.6)
	m := must(s.Medium())
	requireNear(t, []float64{0.3, 1, 0}, []float64{m.Skew, m.Mean.Weight[0], m.Mean.Shift})
	require.Nil(t, s.Faces())
	_, err := flow(2.5).Medium()
	require.ErrorIs(t, err, inspect.ErrAdvective)
}

func TestSmoothSpectralMedium(t *testing.T) {
	g := grid([]int{32, 24})
	alpha := g.Sample(func(x []float64) float64 { return 2 + math.Sin(2*math.Pi*x[0]/32)*math.Cos(2*math.Pi*x[1]/24) })
	a := must(operators.NewSpectral(g, alpha, nil))
	for _, b := range []krylov.Operator{a, times(-1, a)} {
		m := must(subject(b, g).Medium())
		require.Less(t, floats.Distance(alpha, m.Alpha, math.Inf(1)), 1e-10)
		require.True(t, m.Mean.Spectral)
		require.Nil(t, m.Faces.Shift)
	}
	_, err := subject(a, grid(g.Shape(), neumann, neumann)).Medium()
	require.ErrorIs(t, err, inspect.ErrNotLocal)
}

func TestWhatHasNoMedium(t *testing.T) {
	line, square := grid([]int{16}), grid([]int{4, 4})
	for _, c := range []struct {
		a    krylov.Operator
		g    *fdgrid.Grid
		text string
	}{
		{global(16), square, "neither a small stencil"},
		{global(16), line, "neither a small stencil"},
		{ring(16, map[int]float64{-2: 1, -1: -4, 0: 6, 1: -4, 2: 1}), line, "neither a small stencil"},
		{ring(16, map[int]float64{-1: 1, 0: 4, 1: 1}), line, "the sign of the diagonal"},
		{ring(16, nil), line, "it is zero"},
		{function{16, func(dst, x []float64) error { copy(dst, x); dst[6] *= -1; return nil }}, square, "changes sign at cell (1, 2)"},
	} {
		s := subject(c.a, c.g)
		_, err := s.Medium()
		require.ErrorIs(t, err, core.ErrUnsuited, c.text)
		require.ErrorContains(t, err, c.text)
		products := s.Products
		_, again := s.Medium()
		require.Equal(t, err, again)
		require.Equal(t, products, s.Products)
	}
	_, err := subject(elliptic(line, field(16, 1), nil), square).Medium()
	require.ErrorIs(t, err, core.ErrShape)
}
