package mpi_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/effective"
	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/mpi"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
	"github.com/matprobe/matprobe/symbol"
)

var errOwn = errors.New("the user's own")

// failsAlike requires one error on all the ranks.
func (r rank) failsAlike(err, kind error, text string) {
	r.ErrorIs(err, kind)
	r.ErrorContains(err, text)
	r.agree(err.Error())
}

func (r rank) last() bool { return r.Rank() == r.Size()-1 }

// onLast returns one value on the last rank, and another on the others.
func onLast[T any](r rank, there, elsewhere T) T {
	if r.last() {
		return there
	}
	return elsewhere
}

var plain = box{[]int{12, 9}, "dirichlet", false}

func TestABadGridIsAnErrorEverywhere(t *testing.T) {
	onRanks(t, twoToFive, func(r rank) {
		_, err := fdgrid.NewDistributed(r.Comm, r.Size()-1, 8)
		r.failsAlike(err, krylov.ErrShape, "ranks cannot share")
		_, err = fdgrid.NewDistributed(r.Comm, 8, onLast(r, 9, 8))
		r.failsAlike(err, krylov.ErrInvalid, "the same shape")
		_, err = fdgrid.NewFromSlabs(r.Comm, onLast(r, 0, 3), 8)
		r.failsAlike(err, krylov.ErrShape, fmt.Sprint("no cells (on rank ", r.Size()-1))
		_, err = fdgrid.NewDistributed(r.Comm, 2048, 2048, 2048)
		r.Equal(r.Size() < 5, errors.Is(err, krylov.ErrShape), "only a slab is limited to 2³¹ cells")
	})
}

func TestBadInputOnOneRankIsAnErrorEverywhere(t *testing.T) {
	ctx := t.Context()
	onRanks(t, twoToFive, func(r rank) {
		g := r.grid(plain)
		spoiled := func(value float64) []float64 {
			field := g.Sample(smooth)
			field[len(field)-1] = onLast(r, value, 1)
			return field
		}
		short := g.Sample(smooth)[onLast(r, 1, 0):]
		_, err := operators.NewElliptic(g, spoiled(-1), nil)
		r.failsAlike(err, krylov.ErrInvalid, "negative, -1, at cell (11, 8)")
		_, err = operators.NewElliptic(g, short, nil)
		r.failsAlike(err, krylov.ErrShape, "slab of the 12x9 grid")
		_, err = operators.NewElliptic(g, spoiled(1), &operators.EllipticSettings{Shift: onLast(r, 1.0, 2)})
		r.failsAlike(err, krylov.ErrInvalid, "not all given the same")
		_, err = effective.Plates(ctx, g, spoiled(math.NaN()), 0, nil)
		r.failsAlike(err, krylov.ErrNotFinite, "NaN at cell (11, 8)")
		_, err = effective.Plates(ctx, g, spoiled(1), onLast(r, 1, 0), nil)
		r.failsAlike(err, krylov.ErrInvalid, "not all given the same")

		a, err := operators.NewElliptic(g, spoiled(1), nil)
		r.NoError(err)
		c, err := precond.NewAuto(a, nil, nil)
		r.NoError(err)
		x, b := spoiled(1), spoiled(1)
		r.failsAlike(a.Update(spoiled(math.Inf(1)), nil), krylov.ErrNotFinite, "+Inf at cell (11, 8)")
		r.failsAlike(a.Apply(x, short), krylov.ErrShape, "entries")
		r.failsAlike(c.Apply(x, short), krylov.ErrShape, "entries")
		r.failsAlike(g.Halo(x[:9], b[:9], short), krylov.ErrShape, "entries")
		r.failsAlike(a.AddWall(b, fdgrid.Wall{Axis: 0, Upper: true}, math.NaN()), krylov.ErrNotFinite, "upper wall")
		r.failsAlike(c.Update(onLast[krylov.Operator](r, nil, a)), krylov.ErrInvalid, "is nil")
		_, err = operators.NewEllipticFunc(g, onLast(r, nil, smooth), nil)
		r.failsAlike(err, krylov.ErrInvalid, "is nil")
		for _, s := range []operators.FuncSettings{{NullSpace: krylov.Constants{}, Grid: g}, {Traits: krylov.Traits{Symmetric: true}, Grid: g}} {
			f, err := operators.FromFunc(g.Size(), func(dst, x []float64) { copy(dst, x) }, onLast(r, &s, &operators.FuncSettings{Grid: g}))
			r.NoError(err)
			r.failsAlike(f.ApplyTranspose(x, b), errors.ErrUnsupported, "no transpose")
			_, err = precond.NewAuto(f, g, nil)
			r.failsAlike(err, krylov.ErrInvalid, "not all given the same")
		}
		_, err = precond.NewTwoLevel(a, g, &precond.TwoLevelSettings{Block: onLast(r, -1, 0)})
		r.failsAlike(err, krylov.ErrInvalid, "the block")
		_, err = precond.NewFlux(a, g, &precond.FluxSettings{Single: r.last()})
		r.failsAlike(err, krylov.ErrInvalid, "not all given the same")
		for _, test := range []struct {
			b        []float64
			settings krylov.Settings
			kind     error
			text     string
		}{
			{spoiled(math.NaN()), krylov.Settings{}, krylov.ErrNotFinite, "b is NaN at index 107"},
			{short, krylov.Settings{}, krylov.ErrShape, "b has"},
			{b, krylov.Settings{Guess: spoiled(math.Inf(-1))}, krylov.ErrNotFinite, "-Inf at index 107"},
			{b, krylov.Settings{Guess: onLast(r, b, nil)}, krylov.ErrInvalid, "not all given the same"},
			{b, krylov.Settings{Tolerance: onLast(r, 2, 0.1)}, krylov.ErrInvalid, "the tolerance is 2"},
			{b, krylov.Settings{Tolerance: onLast(r, 0.2, 0.1)}, krylov.ErrInvalid, "not all given the same"},
		} {
			_, err = krylov.Solve(ctx, x, a, test.b, c, &test.settings)
			r.failsAlike(err, test.kind, test.text)
		}
		_, err = krylov.Solve(ctx, x, a, b, c, nil)
		r.NoError(err, "the ranks are still in step")
	})
}

// A flaky operator does something else on one call, after its own exchange.
type flaky struct {
	*operators.Elliptic
	calls *int
	fault func(dst []float64) error
}

func (f flaky) Apply(dst, x []float64) error {
	err := f.Elliptic.Apply(dst, x)
	if *f.calls--; *f.calls == 0 {
		return f.fault(dst)
	}
	return err
}

// Each product in turn, of the set-up and of the solve, goes wrong on one rank.
func TestAFaultAtAnyProductEndsEveryRank(t *testing.T) {
	onRanks(t, []int{3}, func(r rank) {
		g := r.grid(plain)
		a, err := operators.NewEllipticFunc(g, smooth, nil)
		r.NoError(err)
		for _, family := range []string{"auto", "jacobi", "probe"} {
			m, err := methods.Find(family)
			r.NoError(err)
			for _, kind := range []error{errOwn, krylov.ErrNotFinite, context.Canceled} {
				for call := 1; call < 16; call++ {
					ctx, cancel := context.WithCancel(t.Context())
					f := flaky{a, new(onLast(r, call, -1)), func(dst []float64) error {
						if errors.Is(kind, krylov.ErrNotFinite) {
							dst[0] = math.NaN()
						} else if errors.Is(kind, errOwn) {
							return errOwn
						} else {
							cancel()
						}
						return nil
					}}
					c, err := m.Build(ctx, f, nil, choose.Options{})
					if err == nil {
						_, err = krylov.Solve(ctx, noise(g, 1), f, noise(g, 2), c, &krylov.Settings{Tolerance: 1e-13})
					}
					cancel()
					r.failsAlike(err, kind, "")
				}
			}
		}
	})
}

func TestACallbackOnOneRankStopsAll(t *testing.T) {
	onRanks(t, twoToFive, func(r rank) {
		g := r.grid(plain)
		settings := &krylov.Settings{}
		if r.last() {
			settings.Callback = func(p krylov.Progress) error {
				if p.Iteration == 3 {
					return errOwn
				}
				return nil
			}
		}
		result, err := krylov.Solve(t.Context(), noise(g, 1), elliptic(smooth, 0)(r, g), noise(g, 2), nil, settings)
		r.failsAlike(err, errOwn, "on rank")
		r.ErrorIs(err, krylov.ErrStopped)
		r.Equal([2]int{3, int(krylov.Stopped)}, [2]int{result.Iterations, int(result.Reason)})
	})
}

func TestWhatIsNotDistributedSaysSo(t *testing.T) {
	const text = "is not distributed"
	onRanks(t, []int{2}, func(r rank) {
		g := r.grid(box{plain.shape, "periodic", false})
		a := elliptic(smooth, 0)(r, g)
		for _, family := range []string{"multigrid", "bands", "one-term", "nystrom"} {
			r.failsAlike(r.solve(a, g, family, false, krylov.Auto).err, precond.ErrUnsuited, family+" "+text)
		}
		_, err := precond.NewProbe(a, g, &precond.ProbeSettings{Family: symbol.Chebyshev})
		r.failsAlike(err, precond.ErrUnsuited, text)
		_, err = precond.NewGreen(a, g, &precond.GreenSettings{Components: precond.SideBySide(1)})
		r.failsAlike(err, precond.ErrUnsuited, text)
		_, err = krylov.Cond(t.Context(), a, nil, nil)
		r.failsAlike(err, krylov.ErrInvalid, text)
		_, err = operators.NewSpectral(g, g.Sample(smooth), nil)
		r.failsAlike(err, krylov.ErrInvalid, text)
		_, err = symbol.NewBasis(g, nil)
		r.failsAlike(err, krylov.ErrInvalid, text)
	})
}

func TestWhatWasBuiltForOneProcessIsRefused(t *testing.T) {
	onRanks(t, []int{2}, func(r rank) {
		g := r.grid(plain)
		own, err := fdgrid.New(g.Size()/9, 9)
		r.NoError(err)
		a, block := elliptic(smooth, 0)(r, g), elliptic(smooth, 500)(r, own)
		_, err = precond.NewAuto(block, g, nil)
		r.failsAlike(err, krylov.ErrInvalid, "built for one process")
		_, err = precond.NewAuto(a, own, nil)
		r.failsAlike(err, krylov.ErrShape, "slabs")
		c, err := precond.NewMultigrid(block, own, nil)
		r.NoError(err)
		_, err = krylov.Solve(t.Context(), noise(g, 1), a, noise(g, 2), c, nil)
		r.failsAlike(err, krylov.ErrInvalid, "wrap it")
		_, err = krylov.Solve(t.Context(), noise(g, 1), a, noise(g, 2), struct{ krylov.Preconditioner }{c}, nil)
		r.NoError(err)
	})
}

func TestASimulationReportsWhatWouldHang(t *testing.T) {
	require.ErrorIs(t, mpi.Simulate(3, func(c *mpi.Comm) error {
		if c.Rank() > 0 {
			c.Sum([]float64{1})
		}
		return nil
	}), peers.ErrOutOfStep)
	require.ErrorIs(t, mpi.Simulate(2, func(c *mpi.Comm) error {
		c.Sum(make([]float64, 1+c.Rank()))
		return nil
	}), peers.ErrOutOfStep)
	require.ErrorIs(t, mpi.Simulate(0, nil), krylov.ErrInvalid)
}
