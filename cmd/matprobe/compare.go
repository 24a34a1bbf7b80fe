package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/matprobe/matprobe/krylov"
)

// quickCondCells is the largest grid on which compare estimates condition numbers unasked.
const quickCondCells = 128 * 128

type compareOptions struct {
	problem    problemFlags
	method     methodFlags
	precond    string
	cond, json bool
}

type compareReport struct {
	subject
	Results []outcome `json:"results"`
}

func compareCommand() *cobra.Command {
	var o compareOptions
	cmd := &cobra.Command{
		Use:   "compare",
		Short: "Solve one problem under each preconditioner",
		Long: `Solve the same problem under each preconditioner, and print a table.

A preconditioner that fails has the reason in its row. The exit status is 0 if any converged.`,
		Example: `  matprobe compare
  matprobe compare --size 64x64x64 --contrast 100
  matprobe compare --coef alpha.npy --precond green,probe --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	o.problem.register(flags)
	flags.StringVar(&o.precond, "precond", strings.Join(familyNames()[1:], ","), "the `names` of the preconditioners, with commas")
	o.method.register(flags)
	flags.BoolVar(&o.cond, "cond", false, fmt.Sprintf("estimate condition numbers (default: up to %d cells; --cond=false never does)", quickCondCells))
	flags.BoolVar(&o.json, "json", false, "report as one JSON object")
	return cmd
}

func (o *compareOptions) run(cmd *cobra.Command) error {
	chosen, err := parseList(o.precond, ",", findFamily)
	if err != nil {
		return err
	}
	p, err := o.problem.load(cmd)
	if err != nil {
		return err
	}
	if !cmd.Flags().Changed("cond") {
		o.cond = p.grid.Size() <= quickCondCells
	}
	if err := o.method.resolve(cmd.Flags(), o.cond); err != nil {
		return err
	}

	// Rows appear as they are found, so the table has fixed widths.
	table := cmd.OutOrStdout()
	if o.json {
		table = io.Discard
	}
	report := compareReport{subject: describe(cmd, p, o.cond)}
	printHeading(table, p, report.subject)
	var failures []error
	var removed number
	for _, family := range chosen {
		t, err := try(cmd.Context(), p, family, &o.method)
		if o.cond && leftIterate(err) {
			t.estimateCond(cmd, p, report.subject)
		}
		printRow(table, t.outcome, err)
		report.Results, failures = append(report.Results, t.outcome), append(failures, err)
		removed = cmp.Or(removed, t.Removed)
	}
	warnIfInconsistent(cmd, p, removed, &o.method)
	if o.json {
		if err := writeJSON(cmd.OutOrStdout(), report); err != nil {
			return err
		}
	}
	return verdict(failures)
}

// verdict returns nil if any trial converged.
func verdict(failures []error) error {
	switch {
	case slices.Contains(failures, nil):
		return nil
	case slices.ContainsFunc(failures, leftIterate):
		return fmt.Errorf("%w under any preconditioner", krylov.ErrNotConverged)
	}
	return failures[0]
}

func printHeading(w io.Writer, p *problem, s subject) {
	fmt.Fprintln(w, p)
	if s.CondA != nil {
		fmt.Fprintf(w, "cond(A) = %s\n", formatCond(s.CondA, s.CondASettled))
	}
	fmt.Fprintf(w, "\n%-14s %-6s %10s %9s %10s %10s %9s",
		"preconditioner", "solver", "iterations", "products", "set-up (s)", "solve (s)", "residual")
	if s.CondA != nil {
		fmt.Fprintf(w, " %10s", "cond(CA)")
	}
	fmt.Fprintln(w)
}

func printRow(w io.Writer, o outcome, err error) {
	if !leftIterate(err) {
		fmt.Fprintf(w, "%-14s failed: %s\n", o.Preconditioner, o.Error)
		return
	}
	fmt.Fprintf(w, "%-14s %-6s %10d %9d %10.4f %10.4f %9.1e",
		o.Preconditioner, o.Solver, o.Iterations, o.Products, o.SetupSeconds, o.SolveSeconds, o.Residual)
	if o.CondCA != nil {
		fmt.Fprintf(w, " %10s", formatCond(o.CondCA, o.CondCASettled))
	}
	if !o.Converged {
		fmt.Fprintf(w, "  not converged: %s", o.Reason)
	}
	fmt.Fprintln(w)
}
