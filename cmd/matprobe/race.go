package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
)

// timeLimitReason is the reason of a trial that was cut off.
const timeLimitReason = "time limit"

// A quick trial is run several times and the fastest counts, or the first family would pay for warming up.
const (
	quickRuns    = 3
	quickSeconds = 0.1
)

// A race tries several families on one problem, each within a time limit.
type race struct {
	*session
	problem *problem
	method  *methodFlags
	limit   timeLimit
	// named says that the user listed the families, so that each has a row even if it does not apply.
	named           bool
	cond, condAsked bool

	about          subject
	trials         []*trial // in the order of the rows
	skipped        []skipped
	best, baseline *trial
}

// A row is the JSON report of one trial in a race.
type row struct {
	outcome
	Speedup      number `json:"speedup"`
	SpeedupBound bool   `json:"speedup_is_lower_bound"`
}

// skipped is the JSON report of a family that does not apply.
type skipped struct {
	Requested string `json:"requested_preconditioner"`
	Error     string `json:"error"`
}

// run tries the families, and shows their rows in the same order as soon as it can.
func (r *race) run(chosen []methods.Method, show func(row)) error {
	r.skipped = []skipped{}
	done, waiting := map[string]*trial{}, chosen
	for i, f := range schedule(chosen) {
		r.bar.Begin(fmt.Sprintf("%s (%d of %d)", f.Name, i+1, len(chosen)))
		done[f.Name] = r.enter(f)
		if err := r.ctx.Err(); err != nil {
			return err
		}
		if r.baseline == nil && includes(chosen, "none") {
			continue
		}
		for ; len(waiting) > 0 && done[waiting[0].Name] != nil; waiting = waiting[1:] {
			if t := done[waiting[0].Name]; errors.Is(t.err, precond.ErrUnsuited) && !r.named {
				r.skipped = append(r.skipped, skipped{t.Requested, strings.TrimPrefix(t.Error, precond.ErrUnsuited.Error()+": ")})
			} else {
				r.trials = append(r.trials, t)
				show(r.rowOf(t))
			}
		}
	}
	return nil
}

// schedule starts with a family that is likely to be quick, as its time limits the others.
func schedule(chosen []methods.Method) []methods.Method {
	first := slices.IndexFunc(chosen, func(f methods.Method) bool { return f.Name == "auto" })
	if first < 0 {
		first = max(0, slices.IndexFunc(chosen, func(f methods.Method) bool { return f.Name != "none" && f.Name != "jacobi" }))
	}
	return slices.Concat(chosen[first:first+1], chosen[:first], chosen[first+1:])
}

// enter runs one family, and takes note of its result.
func (r *race) enter(f methods.Method) *trial {
	limit := r.limit.after(r.best, r.problem.a.Size()*len(r.problem.b.columns))
	t := r.tryWithin(f, limit)
	for run := 1; run < quickRuns && t.Converged && t.seconds() < quickSeconds; run++ {
		if again := r.tryWithin(f, limit); again.Converged && again.seconds() < t.seconds() {
			t = again
		}
	}
	if t.Converged && (r.best == nil || t.seconds() < r.best.seconds()) {
		r.best = t
	}
	if f.Name == "none" {
		r.baseline = t
	}
	if r.cond && leftIterate(t.err) {
		r.estimateCond(t)
	}
	vec.Default.Return(t.x)
	t.x, t.c = nil, nil
	runtime.GC() // so that one method's garbage is not collected in the time of the next
	return t
}

func (r *race) tryWithin(f methods.Method, limit time.Duration) *trial {
	ctx, cancel := context.WithTimeout(r.ctx, limit)
	defer cancel()
	t := r.try(ctx, r.problem, f, r.method)
	if errors.Is(t.err, context.DeadlineExceeded) {
		t.Reason, t.Error = timeLimitReason, fmt.Sprintf("cut off at the time limit of %.3g s", limit.Seconds())
	}
	return t
}

func (r *race) estimateCond(t *trial) {
	limit := r.limit.after(r.best, r.problem.a.Size()*len(r.problem.b.columns))
	if r.limit == 0 && r.condAsked {
		limit *= condFactor
	} else if r.limit == 0 {
		limit /= 2
	}
	if r.about.CondA == nil {
		r.condA(&r.about, r.problem, limit)
	}
	r.condCA(t, r.about, r.problem, limit)
}

func (r *race) rowOf(t *trial) row {
	line := row{outcome: t.outcome, Speedup: number(math.NaN())}
	if t.Converged && r.baseline != nil {
		line.Speedup, line.SpeedupBound = number(r.baseline.seconds()/t.seconds()), !r.baseline.Converged
	}
	return line
}

func (r *race) report(written []string) compareReport {
	report := compareReport{subject: r.about, Skipped: r.skipped}
	report.Shape, report.Ranks, report.Written = r.problem.cells(), r.comm.Size(), written
	for _, t := range r.trials {
		report.Results = append(report.Results, r.rowOf(t))
	}
	if r.best != nil {
		report.Winner = &r.best.Requested
	}
	return report
}

// verdict returns nil if any trial converged.
func (r *race) verdict() error {
	switch {
	case r.best != nil:
		return nil
	case slices.ContainsFunc(r.trials, func(t *trial) bool { return leftIterate(t.err) || t.Reason == timeLimitReason }):
		return fmt.Errorf("%w under any preconditioner", krylov.ErrNotConverged)
	}
	return r.trials[0].err
}
