package operators_test

import (
	"math"
	"math/rand/v2"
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

// randomGrid has any ends, and perhaps uneven widths.
func randomGrid(rng *rand.Rand) *fdgrid.Grid {
	g := must(fdgrid.New([]int{1 + rng.IntN(5), 1 + rng.IntN(4), 1 + rng.IntN(4)}[:1+rng.IntN(3)]...))
	ends := []fdgrid.End{{Kind: fdgrid.Dirichlet}, {Kind: fdgrid.Neumann}, {Kind: fdgrid.Robin, Beta: 3}, {Kind: fdgrid.Robin}}
	for axis, n := range g.Shape() {
		if rng.IntN(4) > 0 {
			g = must(g.WithEnds(axis, ends[rng.IntN(4)], ends[rng.IntN(4)]))
		}
		if rng.IntN(2) == 0 {
			g = must(g.WithWidths(axis, randomField(rng, n, 0)))
		}
	}
	return g
}

func randomField(rng *rand.Rand, n int, zeros float64) []float64 {
	field := make([]float64, n)
	for i := range field {
		if rng.Float64() >= zeros {
			field[i] = 0.1 + rng.Float64()
		}
	}
	return field
}

// balances is the definition: the resistances of two half cells, or of one and its wall, are in series.
// alpha gives the coefficient of the half of a cell that lies at one of its faces.
func balances(g *fdgrid.Grid, shift []float64, alpha func(axis, cell, side int) float64) *mat.Dense {
	a, stride := mat.NewDense(g.Size(), g.Size(), nil), g.Size()
	for i, v := range shift {
		a.Set(i, i, v)
	}
	for axis, n := range g.Shape() {
		stride /= n
		h := g.Widths(axis)
		lower, upper := g.Ends(axis)
		for i := range g.Size() {
			for side, end := range []fdgrid.End{lower, upper} {
				k := i / stride % n
				next, resistance := k+2*side-1, h[k]/2/alpha(axis, i, side)
				if next = (next + n) % n; end.Kind == fdgrid.Periodic || k != side*(n-1) {
					j := i + (next-k)*stride
					resistance += h[next] / 2 / alpha(axis, j, 1-side)
					a.Set(i, j, a.At(i, j)-1/resistance/h[k])
				} else if end.Kind != fdgrid.Dirichlet {
					resistance += 1 / end.Beta
				}
				a.Set(i, i, a.At(i, i)+1/resistance/h[k])
			}
		}
	}
	return a
}

// One operator takes each form of coefficient in turn, and equals the definition and a new one each time.
func TestEveryCoefficientOnEveryGrid(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 1))
	for range 300 {
		g := randomGrid(rng)
		n, shape := g.Size(), g.Shape()
		updated := must(operators.NewElliptic(g, constant(n, 1), nil))
		for _, form := range rng.Perm(3) {
			s, zeros := &operators.EllipticSettings{ShiftField: randomField(rng, n, float64(rng.IntN(3))/2)}, 0.3*float64(rng.IntN(2))
			var cells, faces [][]float64
			for axis, b := range g.Boundaries() {
				cells = append(cells, randomField(rng, n, zeros))
				faces = append(faces, randomField(rng, n+n/shape[axis]*min(1, int(b)), zeros))
			}
			var fresh *operators.Elliptic
			alpha := func(axis, cell, _ int) float64 { return cells[axis*form][cell] }
			switch form {
			case 0:
				fresh = must(operators.NewElliptic(g, cells[0], s))
				require.NoError(t, updated.Update(cells[0], s))
			case 1:
				fresh = must(operators.NewEllipticDiagonal(g, cells, s))
				require.NoError(t, updated.UpdateDiagonal(cells, s))
			default:
				fresh = must(operators.NewEllipticFaces(g, faces, s))
				require.NoError(t, updated.UpdateFaces(faces, s))
				alpha = func(axis, cell, side int) float64 {
					stride := must(fdgrid.New(shape[axis:]...)).Size() / shape[axis]
					count := len(faces[axis]) * shape[axis] / n
					return faces[axis][(cell/stride/shape[axis]*count+(cell/stride%shape[axis]+side)%count)*stride+cell%stride]
				}
			}
			require.Error(t, updated.Update(constant(n, -1), nil), "which changes nothing")
			require.Error(t, updated.Update(constant(n, 1), &operators.EllipticSettings{Shift: -1}))
			want, x := balances(g, s.ShiftField, alpha), randomField(rng, n, 0)
			for _, a := range []*operators.Elliptic{fresh, updated} {
				require.True(t, mat.EqualApprox(want, a.CSR(), 1e-11), "%v %v, form %d", g, g.Boundaries(), form)
				require.InDeltaSlice(t, denseProduct(want, x), product(t, a, x), 1e-10)
				transposed := make([]float64, n)
				require.NoError(t, a.ApplyTranspose(transposed, x))
				require.InDeltaSlice(t, denseProduct(want.T(), x), transposed, 1e-10)
			}
			require.Equal(t, fresh.NullSpace() == nil, updated.NullSpace() == nil)
		}
	}
}

// stretched crowds the cells of each axis smoothly towards its upper end.
func (m manufactured) stretched() manufactured {
	for axis, n := range m.grid.Shape() {
		widths := m.grid.Widths(axis)
		for k := range widths {
			widths[k] *= 1 + 0.7*math.Cos(math.Pi*(float64(k)+0.5)/float64(n))
		}
		m.grid = must(m.grid.WithWidths(axis, widths))
	}
	return m
}

func TestOrderWithUnevenWidthsAndAnyEnds(t *testing.T) {
	d, n, r := fdgrid.End{Kind: fdgrid.Dirichlet}, fdgrid.End{Kind: fdgrid.Neumann}, fdgrid.End{Kind: fdgrid.Robin, Beta: 2.5}
	for _, ends := range [][][2]fdgrid.End{{{d, n}}, {{r, r}}, {{n, d}, {d, n}}, {{n, n}, {n, n}}, {{r, d}, {n, r}}, {{d, r}, {n, n}, {n, d}}} {
		var errors [4][2]float64
		for level := range 2 {
			m := manufacture([]int{64, 24, 8}[len(ends)-1]<<level, slices.Repeat([]fdgrid.Boundary{fdgrid.Neumann}, len(ends)))
			for axis, pair := range ends {
				m.grid = must(m.grid.WithEnds(axis, pair[0], pair[1]))
			}
			for k, m := range []manufactured{m, m.stretched()} {
				errors[k][level] = m.solveError(t, must(operators.NewEllipticFunc(m.grid, m.alpha, &operators.EllipticSettings{Shift: 1})), 1, 0, 0)
			}
			alpha, dims := m.grid.Sample(m.alpha), len(ends)
			cross := slices.Repeat([][]float64{floats.ScaleTo(make([]float64, len(alpha)), 0.4, alpha)}, dims*(dims-1)/2)
			tensor, err := operators.NewTensor(m.grid, operators.TensorField{Diagonal: slices.Repeat([][]float64{alpha}, dims), Cross: cross}, nil)
			if slices.ContainsFunc(ends, func(pair [2]fdgrid.End) bool { return slices.Contains(pair[:], r) }) {
				require.ErrorContains(t, err, "only Elliptic")
				continue
			}
			flow := must(operators.NewAdvection(m.grid, alpha, slices.Repeat([][]float64{constant(len(alpha), 3)}, dims), &operators.AdvectionSettings{Shift: 2}))
			errors[2][level], errors[3][level] = m.solveError(t, tensor, 0, 0, 0.4), m.solveError(t, flow, 2, 3, 0)
		}
		for k, e := range errors {
			if k < 2 || e[0] > 0 {
				assert.InDelta(t, 2, math.Log2(e[0]/e[1]), 0.25, "%v, operator %d", ends, k)
			}
		}
	}
}

// With no ground, b must balance by volume, and CG solves the rows times their volumes.
func TestAnUnevenGridThatFloats(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 2))
	g := must(must(must(fdgrid.New(12, 9)).WithBoundaries(fdgrid.Neumann)).WithWidths(0, randomField(rng, 12, 0)))
	a, want, x := must(operators.NewElliptic(g, randomField(rng, g.Size(), 0), nil)), randomField(rng, g.Size(), 0), make([]float64, g.Size())
	floats.AddConst(-floats.Sum(want)/float64(len(want)), want)
	for _, c := range []krylov.Preconditioner{nil, must(precond.NewJacobi(a, g)), must(precond.NewAuto(a, g, nil))} {
		_, err := krylov.Solve(t.Context(), x, a, product(t, a, want), c, &krylov.Settings{Method: krylov.FlexibleCG, Tolerance: 1e-11})
		require.NoError(t, err)
		require.InDeltaSlice(t, want, x, 1e-7)
		_, err = krylov.Solve(t.Context(), x, a, want, c, nil)
		require.ErrorIs(t, err, krylov.ErrInconsistent)
	}
}
