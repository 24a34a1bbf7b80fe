package host

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/mpi"
)

// A rank is a simulated process of the host.
type rank struct {
	*require.Assertions
	*mpi.Comm
	// comm is its option. The ranks share a registry here, so each has a number of its own.
	comm string
}

// panicking ends a rank at a failed check, in the way that a simulation notices.
type panicking struct{}

func (panicking) Errorf(format string, args ...any) { panic(fmt.Sprintf(format, args...)) }
func (panicking) FailNow()                          {}

// A watch counts the communicators that are open, and the aborts.
type watch struct{ open, aborts atomic.Int32 }

// simulate runs work on some ranks, with their stand-in for MPI. The numbers from size on name a second communicator.
func simulate(t *testing.T, size int, work func(r rank, w *watch)) (*watch, error) {
	t.Helper()
	w, comms, original := &watch{}, make([]*mpi.Comm, size), duplicate
	defer func() { duplicate = original }()
	duplicate = func(handle int) (communicator, error) {
		w.open.Add(1)
		return communicator{comms[handle%size], func() { w.open.Add(-1) }, func(int) { w.aborts.Add(1) }}, nil
	}
	defer clear(registry.teams)
	return w, mpi.Simulate(size, func(c *mpi.Comm) error {
		comms[c.Rank()] = c
		work(rank{require.New(panicking{}), c, fmt.Sprint(" comm=", c.Rank())}, w)
		return nil
	})
}

func onRanks(t *testing.T, size int, work func(r rank)) {
	t.Helper()
	_, err := simulate(t, size, func(r rank, _ *watch) { work(r) })
	require.NoError(t, err)
}

func (r rank) must(work func(*Call) error) {
	status, message := Run(work)
	r.Equal(OK, status, message)
}

func (r rank) make(work func(*Call) (Handle, error)) (h Handle) {
	r.must(func(c *Call) (err error) { h, err = work(c); return err })
	return h
}

// The tests' grid.
const planes, plane, cells = 14, 9, planes * plane

// slab returns our cells. The slabs differ much, and the first is a single plane.
func (r rank) slab() (lo, hi int) {
	start := func(k int) int { return k + k*(k-1)*(planes-r.Size())/max(1, r.Size()*(r.Size()-1)) }
	if r.Size() == 1 {
		return 0, cells
	}
	return plane * start(r.Rank()), plane * start(r.Rank()+1)
}

func (r rank) field(at func(i float64) float64) (x []float64) {
	for i, hi := r.slab(); i < hi; i++ {
		x = append(x, at(float64(i)))
	}
	return x
}

// whole returns the field of which each rank has its slab.
func (r rank) whole(x []float64) []float64 {
	all := make([]float64, cells)
	lo, _ := r.slab()
	copy(all[lo:], x)
	r.Sum(all)
	return all
}

func (r rank) alpha() []float64 {
	return r.field(func(i float64) float64 { return 2 + math.Sin(i/20) })
}

func (r rank) elliptic(options string) Handle {
	return r.make(func(c *Call) (Handle, error) { return c.FromCoefficients(r.alpha(), "shape=14,9 "+options+r.comm) })
}

// rows returns ours of a five-point matrix, counted from 1 and out of order. A far entry lies in the row's mirror image.
func (r rank) rows(far float64) (start, columns []int32, values []float64) {
	start = []int32{1}
	for i, hi := r.slab(); i < hi; i++ {
		add := func(inside bool, j int, v float64) {
			if inside {
				columns, values = append(columns, int32(j+1)), append(values, v)
			}
		}
		add(i+plane < cells, i+plane, -1)
		add(true, i, 2+float64(i)/cells)
		add(i >= plane, i-plane, -1)
		add(i%plane > 0, i-1, -1)
		add(i%plane < plane-1, i+1, -1)
		add(true, i, 2)
		add(far != 0, cells-1-i, far*float64(i)/cells)
		start = append(start, int32(len(values)+1))
	}
	return start, columns, values
}

func (r rank) matrix(far float64, options string) Handle {
	start, columns, values := r.rows(far)
	return r.make(func(c *Call) (Handle, error) { return FromCSR(c, start, columns, values, options+r.comm) })
}

// callback hides the five-point matrix. Its status is that of after.
func (r rank) callback(options string, after func() int) Handle {
	start, columns, values := r.rows(0)
	return r.make(func(c *Call) (Handle, error) {
		return c.FromCallback(len(start)-1, func(y, x []float64) int {
			all := r.whole(x)
			for i := range y {
				for k := start[i] - 1; k < start[i+1]-1; k++ {
					y[i] += values[k] * all[columns[k]-1]
				}
			}
			return after()
		}, options+r.comm)
	})
}

func succeed() int { return 0 }

func (r rank) solver(a, p Handle, options string) Handle {
	return r.make(func(c *Call) (Handle, error) { return c.NewSolver(a, p, "tol=1e-11 "+options) })
}

func (r rank) preconditioner(a Handle) Handle {
	return r.make(func(c *Call) (Handle, error) { return c.NewPreconditioner(a, "") })
}

// solve returns the whole solution, and then the iterations.
func (r rank) solve(s Handle) []float64 {
	b, iterations := r.field(math.Cos), 0
	x := slices.Clone(b)
	r.must(func(c *Call) error { result, err := c.Solve(s, b, x); iterations = result.Iterations; return err })
	return append(r.whole(x), float64(iterations))
}

// compare checks that several ranks get the values of one. The last may be a count of iterations, and differ by the slack.
func compare(t *testing.T, slack float64, work func(r rank) []float64) {
	t.Helper()
	var want []float64
	onRanks(t, 1, func(r rank) { want = work(r) })
	for _, size := range []int{2, 3, 5} {
		onRanks(t, size, func(r rank) {
			got, last := work(r), len(want)-1
			r.InDeltaSlice(want[:last], got[:last], 1e-8)
			r.InDelta(want[last], got[last], slack)
		})
	}
}

func TestRanksSolveAsOneProcessDoes(t *testing.T) {
	const walls = "shape=14,9 bc=dirichlet"
	for name, operator := range map[string]func(r rank) Handle{
		"elliptic": func(r rank) Handle { return r.elliptic("bc=dirichlet/robin=2,periodic shift=1 spacing=0.5,1") },
		"matrix":   func(r rank) Handle { return r.matrix(0, walls) },
		"callback": func(r rank) Handle { return r.callback(walls, succeed) },
	} {
		for method, slack := range map[string]float64{"none": 1, "jacobi": 1, "green": 1, "aggregation": 3} {
			t.Run(name+" "+method, func(t *testing.T) {
				compare(t, slack, func(r rank) []float64 { return r.solve(r.solver(operator(r), 0, "precond="+method)) })
			})
		}
		t.Run(name+" standalone", func(t *testing.T) {
			compare(t, 1, func(r rank) []float64 { a := operator(r); return r.solve(r.solver(a, r.preconditioner(a), "")) })
		})
	}
}

func TestAMatrixNeedsNoShapeAndMayReachAnywhere(t *testing.T) {
	compare(t, 1, func(r rank) []float64 {
		options := "method=gmres"
		if r.Size() == 1 {
			options += " precond=jacobi"
		}
		return r.solve(r.solver(r.matrix(0.3, ""), 0, options))
	})
	compare(t, 1, func(r rank) []float64 { return r.solve(r.solver(r.callback("", succeed), 0, "precond=none")) })
	for _, transposed := range []bool{false, true} {
		compare(t, 1e-12, func(r rank) []float64 {
			a, x, y := r.matrix(0.3, ""), r.field(math.Cos), r.field(math.Sin)
			r.must(func(c *Call) error { return c.Apply(a, transposed, x, y) })
			return r.whole(y)
		})
	}
}

func TestRanksFollowUpdatesAndReleaseTheirCommunicator(t *testing.T) {
	work := func(r rank) []float64 {
		s := r.solver(0, 0, "")
		for step := range 3 {
			a := r.elliptic(fmt.Sprint("bc=neumann shift=", 1+step))
			r.must(func(c *Call) error { return c.Update(s, a) })
			r.NoError(Release(a))
		}
		defer func() { r.NoError(Release(s)) }()
		return r.solve(s)
	}
	compare(t, 1, work)
	w, err := simulate(t, 3, func(r rank, w *watch) {
		a, b := r.elliptic(""), r.elliptic("")
		r.Sum([]float64{0})
		r.EqualValues(r.Size(), w.open.Load())
		r.Sum([]float64{0})
		r.NoError(Release(a))
		r.NoError(Release(b))
		work(r)
	})
	require.NoError(t, err)
	require.Zero(t, w.open.Load())
}

func TestRanksFindTheEffectiveConductivity(t *testing.T) {
	for options, count := range map[string]int{"": 4, " plates=0": 1} {
		compare(t, 1e-8, func(r rank) []float64 {
			k, s := make([]float64, count), r.solver(0, 0, "")
			r.must(func(c *Call) error { return c.Effective(s, r.alpha(), "shape=14,9"+options+r.comm, k) })
			return k
		})
	}
}

func TestEvenSlabs(t *testing.T) {
	onRanks(t, 3, func(r rank) {
		r.must(func(c *Call) error {
			first, count, err := c.Slab("shape=14,9" + r.comm)
			r.Equal([][2]int{{0, 4}, {4, 5}, {9, 5}}[r.Rank()], [2]int{first, count})
			return err
		})
	})
}
