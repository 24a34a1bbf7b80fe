package main

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/matprobe/matprobe/internal/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
	"github.com/matprobe/matprobe/probe"
)

// A trial is one timed solve.
type trial struct {
	outcome
	c preconditioner // nil for none
	x []float64
}

// try builds a preconditioner and solves with it. The two times cover all that
// happens between the inputs being in memory and x being verified.
func try(ctx context.Context, p *problem, family family, f *methodFlags) (*trial, error) {
	t := &trial{outcome: outcome{Preconditioner: family.name, Reason: krylov.Failed.String(), Residual: number(math.NaN())}}
	start := time.Now()
	c, err := family.build(p, f)
	built := time.Now()
	t.SetupSeconds = (p.assembly + built.Sub(start)).Seconds()
	if err != nil {
		t.Error = err.Error()
		return t, blame("--precond "+family.name, err)
	}
	t.c, t.x = c, vec.Borrow(len(p.b))
	result, err := krylov.Solve(ctx, t.x, p.a, p.b, c, &f.krylov)
	t.SolveSeconds = time.Since(built).Seconds()
	t.record(result, err)
	return t, err
}

func (t *trial) record(result krylov.Result, err error) {
	t.Converged, t.Reason, t.Solver = err == nil, result.Reason.String(), result.Method.String()
	t.Iterations, t.Products = result.Iterations, result.Products
	t.Residual, t.Removed = number(result.Residual), number(result.Removed)
	if err != nil {
		t.Error = err.Error()
	}
	if fallback, ok := result.Fallback.(preconditioner); ok {
		t.c = fallback
	}
	if auto, ok := t.c.(*precond.Auto); ok {
		t.Why = auto.Reason()
	}
	if t.c != nil {
		t.Preconditioner = t.c.Name()
		t.Products += t.c.Products()
	}
	if probed, ok := t.c.(interface{ Report() probe.Report }); ok {
		r := probed.Report()
		t.Fit = &fit{r.Unknowns, r.Probes, r.Rank, number(r.Cond), number(r.Misfit)}
	}
}

// leftIterate reports whether a trial that ended with err has an x to show.
func leftIterate(err error) bool { return err == nil || errors.Is(err, krylov.ErrNotConverged) }

// warnIfInconsistent warns of a part of b that no x can match, unless it is too
// small to show at the tolerance, or is mere rounding.
func warnIfInconsistent(cmd *cobra.Command, p *problem, removed number, f *methodFlags) {
	const rounding = 1e-14
	if !(float64(removed) > max(f.krylov.Tolerance, rounding)) {
		return
	}
	cause := "a non-zero mean"
	if p.islands != nil {
		cause = "values in the cells that were left out, or a non-zero mean on an island"
	}
	warn(cmd, "the right-hand side has a part in the null space of A (%s), %.3g of its norm; "+
		"that part was removed, so the solution is the least-squares one", cause, removed)
}
