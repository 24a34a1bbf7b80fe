package precond_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

type term struct {
	j int
	v float64
}

// ownRows is a user's matrix. The rows that it supplies may be altered, and its products are not.
type ownRows struct {
	rows  [][]term
	alter func(i int, row []term) []term
}

func (o ownRows) Size() int { return len(o.rows) }

func (o ownRows) Apply(dst, x []float64) error {
	for i, row := range o.rows {
		for _, e := range row {
			dst[i] += e.v * x[e.j]
		}
	}
	return nil
}

func (o ownRows) DoRowNonZero(i int, fn func(i, j int, v float64)) {
	for _, e := range o.alter(i, slices.Clone(o.rows[i])) {
		fn(i, e.j, e.v)
	}
}

// roughMatrix is one that takes Jacobi hundreds of iterations.
func roughMatrix() (*operators.Matrix, *fdgrid.Grid) {
	g := must(must(fdgrid.New(40, 36)).WithBoundaries(fdgrid.Dirichlet, fdgrid.Neumann))
	return must(operators.FromCSR(elliptic(g, speckled(g.Size(), 1e5, 0), 0).CSR())), g
}

func rowsOf(m *operators.Matrix) [][]term {
	rows := make([][]term, m.Size())
	for i := range rows {
		m.DoRowNonZero(i, func(_, j int, v float64) { rows[i] = append(rows[i], term{j, v}) })
	}
	return rows
}

// requireSolved checks the residual with a product of its own.
func requireSolved(t *testing.T, a krylov.Operator, c precond.Preconditioner) krylov.Result {
	t.Helper()
	b, x, product := noise(a.Size(), 3), make([]float64, a.Size()), make([]float64, a.Size())
	result, err := krylov.Solve(t.Context(), x, a, b, c, nil)
	require.NoError(t, err)
	require.NoError(t, a.Apply(product, x))
	assertClose(t, b, product, 1e-8)
	return result
}

func TestSuppliedRowsAreAsGoodAsAMatrix(t *testing.T) {
	m, _ := roughMatrix()
	best := must(precond.NewAuto(m, nil, nil))
	want := requireSolved(t, m, best).Iterations
	require.Less(t, want, 20)
	for name, alter := range map[string]func(i int, row []term) []term{
		"sorted":   func(_ int, row []term) []term { return row },
		"unsorted": func(_ int, row []term) []term { slices.Reverse(row); return row },
		"repeated": func(i int, row []term) []term {
			for k := range row {
				row[k].v /= 2
			}
			return slices.Concat(row, []term{{i / 2, 0}}, row)
		},
		"wrong values": func(_ int, row []term) []term { row[0].v *= -3; return row },
		"no diagonal":  func(i int, row []term) []term { return slices.DeleteFunc(row, func(e term) bool { return e.j == i }) },
	} {
		t.Run(name, func(t *testing.T) {
			a := ownRows{rowsOf(m), alter}
			c := must(precond.NewAuto(a, nil, nil))
			require.Equal(t, best.Name(), c.Name())
			require.Less(t, c.Products(), 16)
			require.Equal(t, want, requireSolved(t, a, c).Iterations)
		})
	}
}

func TestOneBadRowDoesNoHarm(t *testing.T) {
	m, g := roughMatrix()
	for name, spoil := range map[string]func(row []term) []term{
		"negative column": func(row []term) []term { return append(row, term{-1, 1}) },
		"column beyond":   func(row []term) []term { return append(row, term{m.Size(), 1}) },
		"huge column":     func(row []term) []term { return append(row, term{math.MaxInt, 1}) },
		"NaN":             func(row []term) []term { return append(row, term{0, math.NaN()}) },
		"overflow":        func(row []term) []term { return append(row, term{0, 1e308}, term{0, 1e308}) },
		"panic":           func([]term) []term { panic("no such row") },
		"empty":           func([]term) []term { return nil },
		"wrong column":    func(row []term) []term { row[0].j = 3; return row },
	} {
		t.Run(name, func(t *testing.T) {
			a := ownRows{rowsOf(m), func(i int, row []term) []term {
				if i == 700 {
					return spoil(row)
				}
				return row
			}}
			_, err := precond.NewMultigrid(a, nil, nil)
			require.ErrorIs(t, err, precond.ErrUnsuited)
			c := must(precond.NewAuto(a, nil, nil))
			require.Equal(t, "jacobi", c.Name())
			requireSolved(t, a, c)
			require.Less(t, requireSolved(t, a, must(precond.NewMultigrid(a, g, nil))).Iterations, 20, "a grid replaces the rows")
		})
	}
}

// Entries that are each finite must not pass because the size of their row is not.
func TestRowsTooLargeToCheckAreNotTrusted(t *testing.T) {
	m, _ := roughMatrix()
	a := ownRows{rowsOf(m), func(i int, row []term) []term {
		if i == 700 {
			row[0].v, row[1].v = -1e308, -1e308
		}
		return row
	}}
	require.Less(t, requireSolved(t, a, must(precond.NewAuto(a, nil, nil))).Iterations, 20)
}
