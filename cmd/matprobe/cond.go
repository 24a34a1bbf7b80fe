package main

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
)

// describe returns the subject of a report, with cond(A) if it is wanted.
func describe(cmd *cobra.Command, p *problem, cond bool) subject {
	s := subject{Shape: p.grid.Shape()}
	if !cond {
		return s
	}
	var settings krylov.CondSettings
	if green, err := precond.NewGreen(p.a, p.grid, nil); err == nil {
		settings.Accelerator = green
	}
	estimate, err := krylov.Cond(cmd.Context(), p.a, nil, &settings)
	s.CondA, s.CondASettled = condFields(cmd, "cond(A)", estimate, err)
	return s
}

// estimateCond adds cond(CA) to a trial.
func (t *trial) estimateCond(cmd *cobra.Command, p *problem, s subject) {
	if t.c == nil {
		t.CondCA, t.CondCASettled = s.CondA, s.CondASettled
		return
	}
	estimate, err := krylov.Cond(cmd.Context(), p.a, t.c, nil)
	t.CondCA, t.CondCASettled = condFields(cmd, "cond(CA) for "+t.Preconditioner, estimate, err)
}

// condFields turns a failed estimate into a warning, as the solve stands without it.
func condFields(cmd *cobra.Command, name string, estimate krylov.CondEstimate, err error) (value *number, settled *bool) {
	if err != nil {
		warn(cmd, "%s is unknown: %v", name, err)
		return new(number(math.NaN())), new(false)
	}
	return new(number(estimate.Value)), &estimate.Settled
}

// formatCond marks an estimate that has not settled as the lower bound that it is.
func formatCond(value *number, settled *bool) string {
	switch {
	case math.IsNaN(float64(*value)):
		return "unknown"
	case !*settled:
		return fmt.Sprintf(">%.3g", *value)
	}
	return fmt.Sprintf("%.3g", *value)
}
