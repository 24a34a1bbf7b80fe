package host

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/mpi"
)

// odd returns the second value on rank 1, and the first on the others.
func odd[T any](r rank, usual, other T) T {
	if r.Rank() == 1 {
		return other
	}
	return usual
}

func only[T any](_ T, err error) error { return err }

func TestAFaultOfOneRankIsThatOfAll(t *testing.T) {
	coefficients := func(usual, other string) func(rank, *Call) error {
		return func(r rank, c *Call) error { return only(c.FromCoefficients(r.alpha(), odd(r, usual, other)+r.comm)) }
	}
	entries := func(spoil func(start, columns []int32, values []float64)) func(rank, *Call) error {
		return func(r rank, c *Call) error {
			start, columns, values := r.rows(0)
			if r.Rank() == 1 {
				spoil(start, columns, values)
			}
			return only(FromCSR(c, start, columns, values, r.comm))
		}
	}
	failing := func(r rank) Handle { return r.callback("shape=14,9", func() int { return odd(r, 0, 7) }) }
	solve := func(r rank, c *Call, s Handle) error { return only(c.Solve(s, r.field(math.Cos), r.alpha())) }
	for _, test := range []struct {
		status Status
		words  string
		work   func(r rank, c *Call) error
	}{
		{BadArgument, `"tol" is no option`, coefficients("shape=14,9", "shape=14,9 tol=1")},
		{BadArgument, "same handles and options", coefficients("shape=14,9", "shape=14,9 bc=neumann")},
		{BadArgument, "must be given", coefficients("shape=14,9", "")},
		{BadArgument, "14 planes in all", coefficients("shape=15,9", "shape=15,9")},
		{BadArgument, "whole planes", coefficients("shape=9,14", "shape=9,14")},
		{BadArgument, "3 ranks cannot share the grid 2x", coefficients("shape=2,63", "shape=2,63")},
		{BadArgument, "NaN", func(r rank, c *Call) error {
			alpha := r.alpha()
			alpha[0] = odd(r, 1, math.NaN())
			return only(c.FromCoefficients(alpha, "shape=14,9"+r.comm))
		}},
		{BadArgument, "a NULL", func(r rank, c *Call) error {
			c.Refuse(odd(r, nil, errors.New("a NULL")))
			return only(c.FromCoefficients(odd(r, r.alpha(), nil), "shape=14,9"+r.comm))
		}},
		{BadArgument, "row starts", entries(func(start, _ []int32, _ []float64) { start[1] = 0 })},
		{BadArgument, "holds the index 126", entries(func(_, columns []int32, _ []float64) { columns[0] = cells + 1 })},
		{BadArgument, "+Inf in row 9", entries(func(_, _ []int32, values []float64) { values[0] = math.Inf(1) })},
		{BadArgument, "is not one of", func(r rank, c *Call) error {
			return only(c.NewPreconditioner(r.elliptic(""), odd(r, "", "precond=ilu")))
		}},
		{BadArgument, "same handles and options", func(r rank, c *Call) error {
			return only(c.NewSolver(odd(r, r.elliptic(""), r.elliptic("shift=1")), 0, ""))
		}},
		{BadArgument, "same handles and options", func(r rank, c *Call) error {
			return c.Apply(r.matrix(0.3, ""), r.Rank() == 1, r.alpha(), r.alpha())
		}},
		{BadArgument, "y has 0 entries", func(r rank, c *Call) error {
			return c.Apply(r.elliptic(""), false, r.alpha(), odd(r, r.alpha(), nil))
		}},
		{BadArgument, "b has 0 entries", func(r rank, c *Call) error {
			return only(c.Solve(r.solver(r.elliptic("shift=1"), 0, ""), odd(r, r.alpha(), nil), r.alpha()))
		}},
		{BadArgument, "k has 3 entries", func(r rank, c *Call) error {
			return c.Effective(r.solver(0, 0, ""), r.alpha(), "shape=14,9"+r.comm, make([]float64, odd(r, 4, 3)))
		}},
		{BadArgument, "same comm", func(r rank, c *Call) error {
			p := r.preconditioner(r.elliptic(""))
			r.comm = fmt.Sprint(" comm=", r.Size()+r.Rank())
			return c.Update(p, r.elliptic(""))
		}},
		{BadHandle, "never made", func(r rank, c *Call) error {
			a := r.elliptic("")
			return c.Update(r.preconditioner(a), odd(r, a, 5))
		}},
		{BadHandle, "never made", func(r rank, c *Call) error {
			a := r.elliptic("")
			return c.Update(odd(r, r.preconditioner(a), 5), a)
		}},
		{BadHandle, "not a solver", func(r rank, c *Call) error {
			a := r.elliptic("")
			return solve(r, c, odd(r, r.solver(a, 0, ""), a))
		}},
		{CallbackFailed, "status 7 (on rank 1)", func(r rank, c *Call) error { return c.Apply(failing(r), false, r.alpha(), r.alpha()) }},
		{CallbackFailed, "status 7 (on rank 1)", func(r rank, c *Call) error { return only(c.NewPreconditioner(failing(r), "")) }},
		{CallbackFailed, "status 7 (on rank 1)", func(r rank, c *Call) error { return solve(r, c, r.solver(failing(r), 0, "precond=none")) }},
		{Cancelled, "canceled", func(r rank, c *Call) error {
			var s Handle
			s = r.solver(r.callback("", func() int { _ = Cancel(odd(r, 0, s)); return 0 }), 0, "")
			return solve(r, c, s)
		}},
		{Cancelled, "canceled", func(r rank, c *Call) error {
			var a Handle
			a = r.callback("shape=14,9", func() int { _ = Cancel(odd(r, 0, a)); return 0 })
			return only(c.NewPreconditioner(a, ""))
		}},
		{NotConverged, "", func(r rank, c *Call) error { return solve(r, c, r.solver(r.matrix(0, ""), 0, "maxiter=2")) }},
		{Unsuited, "multigrid is not distributed", func(r rank, c *Call) error {
			return only(c.NewPreconditioner(r.elliptic(""), "precond=multigrid"))
		}},
		{Unsuited, "without a shape", func(r rank, c *Call) error { return only(c.NewPreconditioner(r.matrix(0, ""), "precond=green")) }},
		{Unsuited, "probing is not distributed", func(r rank, c *Call) error { return only(c.Probe(r.elliptic(""), "")) }},
		{Unsuited, "components is not distributed", func(r rank, c *Call) error { return only(c.FromCallback(4, nil, "components=2"+r.comm)) }},
	} {
		t.Run(test.words, func(t *testing.T) {
			onRanks(t, 3, func(r rank) {
				status, message := Run(func(c *Call) error { return test.work(r, c) })
				group, _ := core.Ask[*peers.Group](r.Comm)
				r.Equal(test.status, status, message)
				r.Contains(message, test.words)
				r.Equal(group.First(message), message)
				r.solve(r.solver(r.elliptic("shift=1"), 0, "")) // the ranks are still in step
			})
		})
	}
}

func TestAPanicOnOneRankAbortsTheJob(t *testing.T) {
	w, err := simulate(t, 2, func(r rank, _ *watch) {
		a := r.callback("", func() int { return []int{0}[r.Rank()] })
		status, _ := Run(func(c *Call) error { return c.Apply(a, false, r.alpha(), r.alpha()) })
		r.Equal(Internal, status)
	})
	require.NoError(t, err)
	require.Positive(t, w.aborts.Load())
}

func TestACommunicatorNeedsABuildWithMPI(t *testing.T) {
	if mpi.Enabled {
		t.Skip("this one has it")
	}
	status, message := Run(func(c *Call) error { return only(c.FromCoefficients([]float64{1, 1}, "shape=2 comm=0")) })
	require.Equal(t, Unsuited, status)
	require.Contains(t, message, "MPI=1")
}
