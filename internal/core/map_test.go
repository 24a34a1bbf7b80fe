package core_test

import (
	"io"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// Each route multiplies by a factor of its own, which shows which was taken.
type (
	owner    struct{ core.Offer }
	plain    struct{}
	fallible struct{ plain }
	dotter   struct{ plain }
	function func(dst, x []float64) error
)

func (*owner) Apply(dst, x []float64) error      { floats.AddScaled(dst, 1, x); return nil }
func (*owner) Remove(x []float64) error          { x[0] = 0; return nil }
func (plain) Apply(_ *vec.Env, dst, x []float64) { floats.ScaleTo(dst, 2, x) }
func (plain) Project(_ *vec.Env, x []float64)    { x[1] = 0 }
func (f function) Apply(dst, x []float64) error  { return f(dst, x) }
func (fallible) Multiply(_ *vec.Env, dst, x []float64) error {
	floats.ScaleTo(dst, 3, x)
	return nil
}

func (dotter) ApplyDot(_ *vec.Env, dst, x []float64) float64 {
	return floats.Dot(floats.ScaleTo(dst, 4, x), x)
}

func offering(kernel any) *owner {
	o := &owner{}
	o.Offer = core.NewOffer(o, kernel)
	return o
}

func TestOnlyTheOwnerTakesItsKernel(t *testing.T) {
	type incomparable struct {
		*owner
		_ []int
	}
	copied := *offering(dotter{})
	for i, c := range []struct {
		a             core.Linear
		plain, dotted float64
	}{
		{offering(plain{}), 2, 2}, {offering(fallible{}), 3, 3}, {offering(dotter{}), 2, 4},
		{&owner{}, 1, 1}, {offering("no kernel"), 1, 1}, {&copied, 1, 1},
		{struct{ *owner }{offering(dotter{})}, 1, 1}, {incomparable{owner: offering(dotter{})}, 1, 1},
	} {
		m, dst, x := core.NewMap(vec.Default, c.a), []float64{7, 7}, []float64{1, 2}
		require.NoError(t, m.Probe(dst, x))
		require.Equal(t, []float64{c.plain, 2 * c.plain}, dst, i)
		dot, err := m.ApplyDot(dst, x)
		require.NoError(t, err)
		require.Equal(t, []float64{c.dotted, 2 * c.dotted, 5 * c.dotted}, append(dst, dot), i)
		require.Equal(t, 2, m.Products)
	}
}

func TestAUsersProductIsFenced(t *testing.T) {
	room := []float64{7, 7, 7, 7, 7}
	m := core.NewMap(vec.Default, function(func(dst, x []float64) error {
		require.Equal(t, []float64{0, 0}, dst[:cap(dst)])
		require.Len(t, x[:cap(x)], 2)
		dst[1] = math.NaN()
		return nil
	}))
	require.ErrorIs(t, m.Probe(room[:2], room[2:4]), core.ErrNotFinite)

	m = core.NewMap(vec.Default, function(func(_, _ []float64) error { return io.EOF }))
	require.ErrorIs(t, m.Probe(room[:2], room[2:4]), io.EOF)
	_, err := m.ApplyDot(room[:2], room[2:4])
	require.ErrorIs(t, err, io.EOF)
}

func TestAsymmetry(t *testing.T) {
	const n = 50
	ring := func(unit, flow float64) float64 {
		asymmetry, err := core.Asymmetry(vec.Default, n, func(dst, x []float64) error {
			for i := range dst {
				dst[i] = unit * (2*x[i] - (1+flow)*x[(i+1)%n] - (1-flow)*x[(i+n-1)%n])
			}
			return nil
		})
		require.NoError(t, err)
		return asymmetry
	}
	require.Zero(t, ring(0, 0))
	require.Less(t, ring(1, 0), 1e-14)
	require.Greater(t, ring(1, 1e-3), 1e-5)
	require.InEpsilon(t, ring(1, 1e-3), ring(1e-200, 1e-3), 1e-9)
	for failing := range 2 {
		_, err := core.Asymmetry(vec.Default, n, func(_, _ []float64) error {
			if failing--; failing < 0 {
				return io.EOF
			}
			return nil
		})
		require.ErrorIs(t, err, io.EOF)
	}
}

type (
	dimension int
	singular  struct{ null krylov.NullSpace }
)

func (d dimension) Dim() int                   { return int(d) }
func (dimension) Remove([]float64) error       { return io.EOF }
func (s singular) NullSpace() krylov.NullSpace { return s.null }

func TestNullSpaceLookup(t *testing.T) {
	for i, c := range []struct {
		a           any
		given, want krylov.NullSpace
		err         error
	}{
		{a: "declares none"},
		{a: singular{}},
		{a: singular{dimension(3)}, want: dimension(3)},
		{a: singular{dimension(3)}, given: dimension(1), want: dimension(1)},
		{a: singular{dimension(3)}, given: dimension(0)},
		{a: singular{dimension(4)}, err: core.ErrShape},
		{given: dimension(-1), err: core.ErrShape},
		{given: (*krylov.Constants)(nil), err: core.ErrInvalid},
	} {
		null, err := core.NullSpace(c.a, c.given, 3)
		require.ErrorIs(t, err, c.err, i)
		require.Equal(t, c.want, null, i)
	}
}

func TestRemoveTakesEachRoute(t *testing.T) {
	for want, null := range map[[2]float64]interface{ Remove([]float64) error }{
		{1, 3}: nil, {-1, 1}: krylov.Constants{}, {1, 0}: offering(plain{}), {0, 3}: struct{ *owner }{offering(plain{})},
	} {
		x := [2]float64{1, 3}
		require.NoError(t, core.Remove[krylov.Constants](vec.Default, null, x[:]))
		require.Equal(t, want, x)
	}
	require.ErrorIs(t, core.Remove[krylov.Constants](vec.Default, dimension(1), nil), io.EOF)
}
