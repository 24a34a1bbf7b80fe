package inspect_test

import (
	"io"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

func TestNewChecksTheOperatorAgainstTheGrid(t *testing.T) {
	for _, c := range []struct {
		a    krylov.Operator
		g    *fdgrid.Grid
		want error
	}{
		{nil, nil, core.ErrInvalid}, {global(0), nil, core.ErrShape},
		{global(3), &fdgrid.Grid{}, core.ErrInvalid}, {global(3), grid([]int{4}), core.ErrShape},
	} {
		_, err := inspect.New(vec.Default, c.a, c.g)
		require.ErrorIs(t, err, c.want)
	}
}

func TestSymmetryAndNullSpace(t *testing.T) {
	a := ring(20, map[int]float64{-1: -1, 0: 2, 1: -1})
	s := subject(a, nil)
	require.True(t, must(s.Symmetric()))
	require.Zero(t, s.Products, "its word is taken")
	require.Equal(t, krylov.Constants{}, must(s.NullSpace(nil)))
	require.True(t, must(subject(times(1, a), nil).Symmetric()))
	require.False(t, must(subject(ring(20, map[int]float64{-1: -1.01, 0: 2, 1: -1}), nil).Symmetric()))
}

// Whichever product fails or is not finite, that is the error, and not that the operator is unsuited.
func TestAFailedProductEndsEveryReading(t *testing.T) {
	g := grid([]int{16, 16})
	a := elliptic(g, field(256, 1), nil)
	medium := func(s *inspect.Subject) (any, error) { return s.Medium() }
	rows := func(s *inspect.Subject) (any, error) { return s.Rows() }
	diagonal := func(s *inspect.Subject) (any, error) { return s.Diagonal() }
	for i, c := range []struct {
		a    krylov.Operator
		rows krylov.Sparse
		g    *fdgrid.Grid
		read func(*inspect.Subject) (any, error)
	}{
		{a, nil, g, medium}, {must(operators.NewSpectral(g, field(256, 1), nil)), nil, g, medium},
		{local(g.Shape(), 1, true), nil, g, rows}, {times(2, a), a, nil, rows},
		{a, nil, g, diagonal}, {a, nil, nil, diagonal}, {a, a, nil, diagonal},
		{a, nil, g, func(s *inspect.Subject) (any, error) { return s.Average(nil) }},
		{a, nil, g, func(s *inspect.Subject) (any, error) { return s.Symmetric() }},
	} {
		for allowed := 0; ; allowed++ {
			calls, want := 0, []error{io.EOF, core.ErrNotFinite}[allowed%2]
			var b krylov.Operator = function{256, func(dst, x []float64) error {
				if calls++; calls <= allowed {
					return c.a.Apply(dst, x)
				}
				dst[7] = math.NaN()
				return []error{io.EOF, nil}[allowed%2]
			}}
			if c.rows != nil {
				b = withRows{b, c.rows}
			}
			_, err := c.read(subject(b, c.g))
			if calls <= allowed {
				require.NoError(t, err, i)
				break
			}
			require.ErrorIs(t, err, want, "case %d after %d products", i, allowed)
			require.NotErrorIs(t, err, core.ErrUnsuited)
		}
	}
}
