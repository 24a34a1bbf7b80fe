package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
)

// A trial is one timed solve.
type trial struct {
	outcome
	err     error
	c       methods.Preconditioner // nil for none
	x       []float64              // nil if the set-up did not finish
	history []float64
}

func newTrial(name string) *trial {
	return &trial{outcome: outcome{Requested: name, Preconditioner: name, Reason: krylov.Failed.String(), Residual: number(math.NaN())}}
}

// try builds a preconditioner and solves with it. The two times cover all that
// happens between the inputs being in memory and x being verified.
func (s *session) try(ctx context.Context, p *problem, method methods.Method, f *methodFlags) *trial {
	t, settings := newTrial(method.Name), f.krylov
	if s.peers.Any(s.bar != nil) {
		settings.Callback = func(step krylov.Progress) error {
			s.bar.Advance(digitsGained(step.Residual, settings.Tolerance))
			return nil
		}
	}
	f.options.Solves, f.options.Components, settings.NullSpace = len(p.b.columns), p.components, p.null
	start := time.Now()
	c, err := f.build(ctx, method, p.a, p.grid)
	built := time.Now()
	t.SetupSeconds = (p.assembly + built.Sub(start)).Seconds()
	if err != nil {
		t.Error, t.err = err.Error(), blame("--precond "+method.Name, err)
		return t
	}
	t.c, t.x = c, vec.Default.Borrow(p.a.Size()*len(p.b.columns))
	for k, b := range p.b.columns {
		result, err := krylov.Solve(ctx, t.x[k*len(b):][:len(b)], p.a, b, t.c, &settings)
		if len(p.b.columns) > 1 {
			t.Each, err = append(t.Each, result.Iterations), blame(fmt.Sprint("right-hand side ", k+1), err)
		}
		if t.add(result, err); !leftIterate(err) {
			break
		}
	}
	t.SolveSeconds = time.Since(built).Seconds()
	t.describe()
	return t
}

// add takes the result of one right-hand side. The counts add up, and the worst of the rest stands.
func (t *trial) add(result krylov.Result, err error) {
	if t.Solver == "" {
		t.Residual = 0
	}
	if t.err == nil || !leftIterate(err) {
		t.Converged, t.Reason, t.Solver, t.history = err == nil, result.Reason.String(), result.Method.String(), result.History
		if t.err = err; err != nil {
			t.Error = err.Error()
		}
	}
	t.Iterations, t.Products = t.Iterations+result.Iterations, t.Products+result.Products
	t.Residual, t.Removed = max(t.Residual, number(result.Residual)), max(t.Removed, number(result.Removed))
	if fallback, ok := result.Fallback.(methods.Preconditioner); ok {
		t.c = fallback
	}
}

// describe fills in what the final preconditioner says of itself.
func (t *trial) describe() {
	if auto, ok := t.c.(*precond.Auto); ok {
		t.Why = auto.Reason()
	}
	if t.c != nil {
		t.Preconditioner = t.c.Name()
		t.Products += t.c.Products()
	}
	if probed, ok := t.c.(interface{ Inverse() *family.Inverse }); ok && probed.Inverse().Fit != nil {
		r := probed.Inverse().Fit()
		t.Fit = &fit{r.Unknowns, r.Probes, r.Rank, number(r.Cond), number(r.Misfit)}
	}
}

// print writes a line for each figure, with a tab after its name.
func (t *trial) print(w io.Writer) {
	summary := t.Preconditioner
	if t.c != nil {
		summary = t.c.String()
	}
	fmt.Fprintf(w, "preconditioner\t%s\n", summary)
	if t.Why != "" {
		fmt.Fprintf(w, "chosen because\t%s\n", strings.ReplaceAll(t.Why, "; ", ";\n\t"))
	}
	fmt.Fprintf(w, "solver\t%s\n", t.Solver)
	fmt.Fprintf(w, "result\t%s\n", t.Reason)
	fmt.Fprintf(w, "iterations\t%d (%d products with A)\n", t.Iterations, t.Products)
	if t.Each != nil {
		fmt.Fprintf(w, "right-hand sides\t%d, with %d to %d iterations each\n", len(t.Each), slices.Min(t.Each), slices.Max(t.Each))
	}
	fmt.Fprintf(w, "residual\t%.2g\n", t.Residual)
	fmt.Fprintf(w, "time\t%.4f s to set up, %.4f s to solve\n", t.SetupSeconds, t.SolveSeconds)
}

// leftIterate reports whether a solve that ended with err has an x to show.
func leftIterate(err error) bool { return err == nil || errors.Is(err, krylov.ErrNotConverged) }

// warnIfInconsistent warns of a part of b that no x can match, unless it is too
// small to show at the tolerance, or is mere rounding.
func (s *session) warnIfInconsistent(p *problem, removed number, f *methodFlags) {
	const rounding = 1e-14
	if !(float64(removed) > max(f.krylov.Tolerance, rounding)) {
		return
	}
	cause := "a non-zero mean"
	if p.islands() != nil {
		cause = "values in the cells that were left out, or a non-zero mean on an island"
	}
	s.warn("A is singular, and the right-hand side has a part in its null space (%s), %.3g of its norm; "+
		"that part was removed, so the solution is the least-squares one", cause, removed)
}

// explain adds to the failure of a solve what a stored matrix may have to do with it.
func (p *problem) explain(err error) error {
	if !p.stored || !errors.Is(err, krylov.ErrNotConverged) {
		return err
	}
	if line := p.emptyLine(); line != "" && p.a.NullSpace() == nil {
		return fmt.Errorf("%w; the matrix is singular, as its %s holds only zeros", err, line)
	}
	if errors.Is(err, krylov.ErrIterationLimit) {
		return fmt.Errorf("%w; raise --maxit, unless the matrix is singular", err)
	}
	if errors.Is(err, krylov.ErrBreakdown) { // whose own advice is for users of the library
		return fmt.Errorf("%w: breakdown: the matrix or its preconditioner is singular to working precision", krylov.ErrNotConverged)
	}
	return fmt.Errorf("%w; the matrix may be singular, or too ill-conditioned for this method", err)
}

// emptyLine names a row or a column of zeros, counting from 1 as the file does, or returns "".
func (p *problem) emptyLine() string {
	rows, columns := make([]bool, p.a.Size()), make([]bool, p.a.Size())
	p.entries().DoNonZero(func(i, j int, v float64) {
		if v != 0 {
			rows[i], columns[j] = true, true
		}
	})
	for i := range rows {
		if !rows[i] {
			return fmt.Sprint("row ", i+1)
		} else if !columns[i] {
			return fmt.Sprint("column ", i+1)
		}
	}
	return ""
}
