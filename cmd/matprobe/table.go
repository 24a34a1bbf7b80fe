package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// A table prints the rows of compare as they are found, and so has fixed widths.
type table struct {
	io.Writer
	cond bool
}

func (t table) printHeading(p *problem) {
	fmt.Fprintf(t, "%v\n\n%-19s %-8s %10s %9s %10s %10s %9s %9s", p,
		"preconditioner", "solver", "iterations", "products", "set-up (s)", "solve (s)", "speed-up", "residual")
	if t.cond {
		fmt.Fprintf(t, " %10s", "cond(CA)")
	}
	fmt.Fprintln(t)
}

func (t table) printRow(r row) {
	if math.IsNaN(float64(r.Residual)) {
		fmt.Fprintf(t, "%-19s failed: %s\n", r.label(), r.Error)
		return
	}
	fmt.Fprintf(t, "%-19s %-8s %10d %9d %10.4f %10.4f %9s %9.1e",
		r.label(), r.Solver, r.Iterations, r.Products, r.SetupSeconds, r.SolveSeconds, r.formatSpeedup(), r.Residual)
	if t.cond {
		fmt.Fprintf(t, " %10s", formatCond(r.CondCA, r.CondCASettled))
	}
	if !r.Converged {
		fmt.Fprintf(t, "  not converged: %s", r.Reason)
	}
	fmt.Fprintln(t)
}

func (r row) formatSpeedup() string {
	text := fmt.Sprintf("%.3g", r.Speedup)
	switch {
	case math.IsNaN(float64(r.Speedup)):
		return "-"
	case r.Speedup >= 100:
		text = fmt.Sprintf("%.0f", r.Speedup)
	}
	if r.SpeedupBound {
		return ">" + text
	}
	return text
}

func (t table) printSummary(report compareReport) {
	fmt.Fprintln(t)
	if report.CondA != nil {
		fmt.Fprintf(t, "cond(A) = %s\n", formatCond(report.CondA, report.CondASettled))
	}
	var reasons []string
	names := map[string][]string{}
	for _, s := range report.Skipped {
		if names[s.Error] == nil {
			reasons = append(reasons, s.Error)
		}
		names[s.Error] = append(names[s.Error], s.Requested)
	}
	for _, reason := range reasons {
		fmt.Fprintf(t, "skipped %s: %s\n", strings.Join(names[reason], ", "), reason)
	}
	if report.Winner == nil {
		return
	}
	best := report.Results[slices.IndexFunc(report.Results, func(r row) bool { return r.Requested == *report.Winner })]
	fmt.Fprintf(t, "winner: %s, in %.4f s", best.label(), best.seconds())
	if best.Requested != "none" && !math.IsNaN(float64(best.Speedup)) {
		fmt.Fprintf(t, ", %s times as fast as no preconditioner", best.formatSpeedup())
	}
	fmt.Fprintln(t)
}
