package precond_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/model"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// bandsCase is an operator on its grid.
type bandsCase struct {
	testing.TB
	g *fdgrid.Grid
	a krylov.Operator
}

func newBandsCase(t testing.TB, build func(*fdgrid.Grid) (*operators.Func, error), shape ...int) bandsCase {
	g, err := fdgrid.New(shape...)
	require.NoError(t, err)
	a, err := build(g)
	require.NoError(t, err)
	return bandsCase{t, g, a}
}

// then returns the case whose operator is followed by a change to its result.
func (c bandsCase) then(change func(dst, x []float64)) bandsCase {
	inner := c.a
	a, err := operators.FromFunc(c.g.Size(), func(dst, x []float64) {
		require.NoError(c, inner.Apply(dst, x))
		change(dst, x)
	}, nil)
	require.NoError(c, err)
	return bandsCase{c.TB, c.g, a}
}

func (c bandsCase) fit(s *precond.BandsSettings) *precond.Bands {
	b, err := precond.NewBands(c.a, c.g, s)
	require.NoError(c, err)
	return b
}

// image returns the product with fixed noise.
func (c bandsCase) image(m krylov.Preconditioner) []float64 {
	x := vec.New(c.g.Size())
	vec.Default.Gaussian(x, 7, 0)
	if m != nil {
		require.NoError(c, m.Apply(x, x))
	}
	return x
}

func (c bandsCase) iterations(m krylov.Preconditioner, b []float64) int {
	result, err := krylov.Solve(context.Background(), vec.New(len(b)), c.a, b, m, &krylov.Settings{Method: krylov.CG})
	require.NoError(c, err)
	return result.Iterations
}

func TestBandsMeetsItsTargets(t *testing.T) {
	for _, target := range []struct {
		build func(*fdgrid.Grid) (*operators.Func, error)
		shape []int
		most  int
	}{
		{model.Heat, []int{255, 255}, 12},
		{model.Heat, []int{1001}, 12},
		{model.Heat, []int{24, 20, 27}, 12},
		{model.VariableOrder, []int{128, 96}, 16},
		{model.Deblurring, []int{160, 160}, 110},
	} {
		c := newBandsCase(t, target.build, target.shape...)
		b := c.fit(nil)
		assert.LessOrEqual(t, b.Products(), 16)
		assert.LessOrEqual(t, c.iterations(b, c.image(nil)), target.most, "%v: %v", c.g, b)
	}
}

func TestBandsIsSymmetricPositiveDefinite(t *testing.T) {
	shapes := [][]int{{1}, {2}, {3}, {101}, {1, 1}, {2, 2}, {1, 9}, {3, 40}, {12, 13}, {48, 2}, {2, 3, 2}, {4, 1, 20}, {3, 3, 18}}
	for seed, shape := range shapes {
		for _, wedges := range []int{1, 5} {
			c := newBandsCase(t, model.Heat, shape...)
			b, n := c.fit(&precond.BandsSettings{Wedges: wedges, Probes: 4 + seed, Seed: uint64(seed)}), c.g.Size()
			dense := mat.NewDense(n, n, nil)
			for i := range n {
				dense.Set(i, i, 1)
				require.NoError(t, b.Apply(dense.RawRowView(i), dense.RawRowView(i)))
			}
			assert.True(t, mat.EqualApprox(dense, dense.T(), 1e-12), "%v", shape)
			var factor mat.Cholesky
			require.True(t, factor.Factorize(mat.NewSymDense(n, dense.RawMatrix().Data)), "%v", shape)
			assert.Less(t, factor.Cond(), 1e4, "%v", shape)
			assert.LessOrEqual(t, c.iterations(b, c.image(nil)), 20, "%v", shape)
		}
	}
}

// fractional returns the operator with the symbol α(x)·‖k‖^order + shift.
func fractional(order, contrast, shift float64) func(*fdgrid.Grid) (*operators.Func, error) {
	return func(g *fdgrid.Grid) (*operators.Func, error) {
		alpha := g.Sample(func(x []float64) float64 { return math.Pow(contrast, math.Sin(2*math.Pi*x[0])/2) })
		return model.Normal(g, alpha, func(t, k2 float64) float64 {
			if k2 == 0 {
				return 0
			}
			return math.Sqrt(t) * math.Pow(k2, order/4)
		}, shift)
	}
}

func TestBandsFindsTheOrder(t *testing.T) {
	for _, order := range []float64{-1, 0.5, 2, 4} {
		c := newBandsCase(t, fractional(order, 4, 1e-4), 96, 96)
		assert.InDelta(t, order, c.fit(nil).Order(), 0.1)
	}
}

func TestBandsSolvesSingularSystems(t *testing.T) {
	c := newBandsCase(t, fractional(1.5, 10, 0), 48, 50)
	rhs := c.image(c.a)
	assert.LessOrEqual(t, c.iterations(c.fit(nil), rhs), 15, "undeclared")
	declared := c.fit(&precond.BandsSettings{NullSpace: krylov.Constants{}})
	assert.LessOrEqual(t, c.iterations(declared, rhs), 15)
	assert.InDelta(t, 0, floats.Sum(c.image(declared)), 1e-10)
}

// hiddenCells is the null space of an operator that sees only the cells from an index on.
type hiddenCells int

func (h hiddenCells) Dim() int { return int(h) }

func (h hiddenCells) Remove(x []float64) error {
	clear(x[:h])
	return nil
}

func TestBandsStaysBoundedWhereTheOperatorIsBlind(t *testing.T) {
	const hidden = hiddenCells(64 * 24)
	seeing, masked := newBandsCase(t, fractional(1, 4, 1), 64, 64), vec.New(64*64)
	c := seeing.then(func(dst, x []float64) {
		copy(masked[hidden:], x[hidden:])
		require.NoError(t, errors.Join(seeing.a.Apply(dst, masked), hidden.Remove(dst)))
	})
	size := vec.Default.Norm(c.image(seeing.fit(nil)))
	filtered := c.fit(&precond.BandsSettings{NullSpace: hidden})
	assert.Zero(t, vec.Default.MaxAbs(c.image(filtered)[:hidden]))
	assert.Less(t, vec.Default.Norm(c.image(filtered)), 2*size)
	assert.LessOrEqual(t, c.iterations(filtered, c.image(c.a)), 25)
	assert.Less(t, vec.Default.Norm(c.image(c.fit(nil))), 1e5*size)
	assert.Less(t, vec.Default.Norm(c.image(c.fit(&precond.BandsSettings{Damping: 0.1}))), 10*size)
}

// rotating returns I − ∇·K∇, where K is 30 times as great along a direction that turns.
func rotating(g *fdgrid.Grid) (*operators.Func, error) {
	n := g.Shape()[0]
	angle := g.Sample(func(x []float64) float64 { return 0.6 + math.Sin(2*math.Pi*x[0])*math.Cos(2*math.Pi*x[1]) })
	return operators.FromFunc(n*n, func(dst, u []float64) {
		for i := range u {
			below, right := (i+n)%(n*n), i-i%n+(i+1)%n
			sin, cos := math.Sincos(angle[i])
			d0, d1 := u[below]-u[i], u[right]-u[i]
			along := 29 * (cos*d0 + sin*d1)
			dst[below] += d0 + along*cos
			dst[right] += d1 + along*sin
			dst[i] += u[i] - d0 - d1 - along*(cos+sin)
		}
	}, nil)
}

func TestWedgesFollowADirection(t *testing.T) {
	c := newBandsCase(t, rotating, 96, 96)
	rings, wedges := c.iterations(c.fit(nil), c.image(nil)), c.iterations(c.fit(&precond.BandsSettings{Wedges: 6}), c.image(nil))
	assert.Less(t, float64(wedges), 0.7*float64(rings))
}

func TestBandsIgnoresScaleAndThreads(t *testing.T) {
	c, settings := newBandsCase(t, model.Heat, 200, 180), &precond.BandsSettings{Wedges: 2, Probes: 5}
	b := c.fit(settings)
	want := c.image(b)
	for _, scale := range []float64{1e-150, 1e30} {
		got := c.image(c.then(func(dst, _ []float64) { floats.Scale(scale, dst) }).fit(settings))
		floats.Scale(scale, got)
		assert.Less(t, floats.Distance(want, got, 2), 1e-9*vec.Default.Norm(want))
	}
	var group sync.WaitGroup
	for range 3 {
		group.Go(func() { assert.True(t, slices.Equal(want, c.image(b))) })
	}
	group.Wait()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	assert.True(t, slices.Equal(want, c.image(c.fit(settings))))
}

func TestBandsRefuses(t *testing.T) {
	c := newBandsCase(t, model.Heat, 64, 64)
	refusal := func(c bandsCase, s *precond.BandsSettings) error {
		_, err := precond.NewBands(c.a, c.g, s)
		return err
	}
	for name, change := range map[string]func(dst, x []float64){
		"advection":           func(dst, x []float64) { floats.AddScaled(dst[1:], 0.1, x[:len(x)-1]) },
		"negative":            func(dst, _ []float64) { floats.Scale(-1, dst) },
		"zero":                func(dst, _ []float64) { clear(dst) },
		"negative long waves": func(dst, x []float64) { floats.AddScaled(dst, -1.2, x) },
		"negative in a strip": func(dst, x []float64) { floats.AddScaled(dst[:256], -20, x[:256]) },
	} {
		assert.ErrorIs(t, refusal(c.then(change), nil), precond.ErrUnsuited, name)
	}
	assert.ErrorIs(t, refusal(c.then(func(dst, _ []float64) { dst[5] = math.NaN() }), nil), krylov.ErrNotFinite)
	for _, s := range []precond.BandsSettings{{Probes: 3}, {Probes: 1 << 30}, {Wedges: -1}, {Wedges: 65}, {Damping: math.NaN()}} {
		assert.ErrorIs(t, refusal(c, &s), krylov.ErrInvalid, "%+v", s)
	}
	assert.ErrorIs(t, refusal(bandsCase{t, nil, c.a}, nil), krylov.ErrInvalid)
	assert.ErrorIs(t, refusal(bandsCase{t, c.g, nil}, nil), krylov.ErrInvalid)
}

func BenchmarkBands(b *testing.B) {
	for _, n := range []int{256, 1024} {
		c := newBandsCase(b, model.Heat, n, n)
		b.Run(fmt.Sprint("setup/", n), func(b *testing.B) {
			for b.Loop() {
				c.fit(nil)
			}
		})
		green, err := precond.NewGreen(c.a, c.g, nil)
		require.NoError(b, err)
		for _, m := range []interface {
			krylov.Preconditioner
			Name() string
		}{c.fit(nil), green} {
			b.Run(fmt.Sprint(m.Name(), "/", n), func(b *testing.B) {
				x, dst := c.image(nil), vec.New(n*n)
				for b.Loop() {
					require.NoError(b, m.Apply(dst, x))
				}
			})
		}
	}
}
