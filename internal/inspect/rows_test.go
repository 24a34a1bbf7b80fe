package inspect_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/krylov"
)

type withRows struct {
	krylov.Operator
	krylov.Sparse
}

type rowsOf func(i int, visit func(j int, v float64))

func (r rowsOf) DoRowNonZero(i int, fn func(i, j int, v float64)) {
	r(i, func(j int, v float64) { fn(i, j, v) })
}

func TestRowsAreThoseOfTheProducts(t *testing.T) {
	g := grid([]int{5, 6}, dirichlet, periodic)
	a, box := elliptic(g, field(30, 1), nil), local(g.Shape(), 1, true)
	other := elliptic(g, field(30, 2), field(30, 3))
	for name, c := range map[string]struct {
		a        krylov.Operator
		grid     bool
		products int
	}{
		"own":           {a, false, 0},
		"supplied":      {withRows{times(1, a), a}, false, 1},
		"wrong values":  {withRows{times(1, a), other}, false, 1 + 13},
		"star":          {times(1, a), true, 1 + 5 + 3 + 1},
		"box":           {box, true, 9 + 16},
		"wrong pattern": {withRows{box, a}, true, 14 + 9 + 16},
	} {
		s := subject(c.a, nil)
		if c.grid {
			s = subject(c.a, g)
		}
		rows, err := s.Rows()
		require.NoError(t, err, name)
		requireNear(t, entries(c.a), entriesOf(rows, 30), name)
		require.LessOrEqual(t, s.Products, c.products, name)
	}
}

func TestRowsReuseTheStencilThatTheMediumRead(t *testing.T) {
	a := times(1, ring(9, map[int]float64{-1: -1.5, 0: 3, 1: -1}))
	s := subject(a, grid([]int{9}))
	must(s.Medium())
	products := s.Products
	requireNear(t, entries(a), entriesOf(must(s.Rows()), 9))
	require.Equal(t, products, s.Products)
}

func TestRowsThatCannotBeHad(t *testing.T) {
	supplying := func(rows rowsOf) krylov.Operator { return withRows{global(300), rows} }
	for text, a := range map[string]krylov.Operator{
		"without a stored matrix": global(300),
		"index 300":               supplying(func(i int, visit func(int, float64)) { visit(i+1, 1) }),
		"NaN":                     supplying(func(i int, visit func(int, float64)) { visit(i, math.NaN()) }),
		"row 0: lost":             supplying(func(int, func(int, float64)) { panic("lost") }),
		"reach beyond":            supplying(func(i int, visit func(int, float64)) { visit(i, 2) }),
		"too long to probe": supplying(func(i int, visit func(int, float64)) {
			for j := 0; j < 300 && i == 0; j++ {
				visit(j, 1)
			}
		}),
	} {
		_, err := subject(a, nil).Rows()
		require.ErrorIs(t, err, core.ErrUnsuited)
		require.ErrorContains(t, err, text)
	}
	_, err := subject(global(300), grid([]int{15, 20})).Rows()
	require.ErrorIs(t, err, core.ErrUnsuited)
}
