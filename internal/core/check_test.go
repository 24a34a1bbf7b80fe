package core_test

import (
	"io"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

func TestChecksNameTheFault(t *testing.T) {
	two, three := make([]float64, 2), []float64{0, 0, math.Inf(-1)}
	for _, c := range []struct {
		err, kind error
		text      string
	}{
		{core.Apply(three, two, 3), core.ErrShape, "x has 2 entries, want 3"},
		{core.Apply(two, three, 3), core.ErrShape, "dst has 2 entries, want 3"},
		{core.Finite(vec.Default, "b", three, nil), core.ErrNotFinite, "b is -Inf at index 2"},
		{core.Finite(vec.Default, "b", three, []int{1, 3, 1}), core.ErrNotFinite, "cell (0, 2, 0)"},
		{core.NotNil[any]("it", nil), core.ErrInvalid, "it is nil"},
		{core.NotNil[any]("it", (*int)(nil)), core.ErrInvalid, "it is nil"},
		{core.NotNil("it", (func())(nil)), core.ErrInvalid, "it is nil"},
		{core.Grid((*fdgrid.Grid)(nil)), core.ErrInvalid, "no grid"},
		{core.Grid(&fdgrid.Grid{}), core.ErrInvalid, "no grid"},
		{core.Unsuited("it is %d", 7), core.ErrUnsuited, "it is 7"},
		{core.Unsuited("it met %w", io.EOF), io.EOF, "does not suit"},
	} {
		require.ErrorIs(t, c.err, c.kind)
		require.ErrorContains(t, c.err, c.text)
	}
	g, err := fdgrid.New(3, 4)
	require.NoError(t, err)
	require.NoError(t, core.Grid(g))
	require.NoError(t, core.Apply(two, two, 2))
	require.NoError(t, core.Finite(vec.Default, "b", []float64{math.MaxFloat64, math.MaxFloat64}, nil), "only the sum overflows")
	require.Equal(t, "3x4", core.Shape(g.Shape()))
}

func TestGonumVectorsOfAnyStride(t *testing.T) {
	swap := func(dst, x []float64) error {
		err := core.Apply(dst, x, 2)
		if err == nil {
			dst[0], dst[1] = x[1], x[0]
		}
		return err
	}
	m := mat.NewDense(2, 2, []float64{1, 0, 2, 0})
	x, empty := m.ColView(0), &mat.VecDense{}
	require.NoError(t, core.OnGonumVectors(empty, x, 2, swap))
	require.Equal(t, []float64{2, 1}, empty.RawVector().Data)
	require.NoError(t, core.OnGonumVectors(m.ColView(1).(*mat.VecDense), x, 2, swap))
	require.Equal(t, []float64{1, 2, 2, 1}, m.RawMatrix().Data)

	require.ErrorIs(t, core.OnGonumVectors(nil, x, 2, swap), core.ErrInvalid)
	require.ErrorIs(t, core.OnGonumVectors(empty, nil, 2, swap), core.ErrInvalid)
	require.ErrorIs(t, core.OnGonumVectors(empty, x, 0, swap), core.ErrInvalid)
	require.ErrorIs(t, core.OnGonumVectors(mat.NewVecDense(3, nil), x, 2, swap), core.ErrShape)
}
