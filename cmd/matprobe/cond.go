package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
)

// noLimit is a time limit that is never reached.
const noLimit = time.Duration(math.MaxInt64)

// condA adds cond(A) to the subject of a report.
func (s *session) condA(about *subject, p *problem, limit time.Duration) {
	settings := krylov.CondSettings{NullSpace: p.null}
	if !p.stored && p.grid.IsUniform() {
		if green, err := precond.NewGreen(p.a, p.grid, &precond.GreenSettings{Context: s.ctx}); err == nil {
			settings.Accelerator = green
		}
	}
	about.CondA, about.CondASettled = s.cond("cond(A)", p.a, nil, &settings, limit)
}

// condCA adds cond(CA) to a trial.
func (s *session) condCA(t *trial, about subject, p *problem, limit time.Duration) {
	if t.c == nil {
		t.CondCA, t.CondCASettled = about.CondA, about.CondASettled
		return
	}
	t.CondCA, t.CondCASettled = s.cond("cond(CA) for "+t.Requested, p.a, t.c, &krylov.CondSettings{NullSpace: p.null}, limit)
}

// cond turns a failed estimate into a NaN, as the solve stands without it.
func (s *session) cond(name string, a krylov.Operator, c krylov.Preconditioner, settings *krylov.CondSettings, limit time.Duration) (value *number, settled *bool) {
	s.bar.Begin("estimating " + name)
	ctx, cancel := context.WithTimeout(s.ctx, limit)
	defer cancel()
	estimate, err := krylov.Cond(ctx, a, c, settings)
	if err == nil {
		return new(number(estimate.Value)), &estimate.Settled
	}
	if !errors.Is(err, ctx.Err()) {
		s.warn("%s is unknown: %v", name, err)
	}
	return new(number(math.NaN())), new(false)
}

// formatCond marks an estimate that has not settled as the lower bound that it is.
func formatCond(value *number, settled *bool) string {
	switch {
	case value == nil:
		return "-"
	case math.IsNaN(float64(*value)):
		return "unknown"
	case !*settled:
		return fmt.Sprintf(">%.3g", *value)
	}
	return fmt.Sprintf("%.3g", *value)
}
