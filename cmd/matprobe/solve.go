package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/matprobe/matprobe/internal/fieldio"
)

type solveOptions struct {
	problem      problemFlags
	method       methodFlags
	precond, out string
	cond, json   bool
}

type solveReport struct {
	subject
	outcome
}

func solveCommand() *cobra.Command {
	var o solveOptions
	cmd := &cobra.Command{
		Use:   "solve",
		Short: "Solve one problem",
		Long: `Solve -div(alpha grad u) + sigma u = b, and verify the residual.

With no shift and no Dirichlet wall, the mean of b is removed and u has mean zero.
Cells with alpha = 0 and no shift are left out, with u = 0. Each island that they
cut off, with no shift or Dirichlet wall of its own, has its own mean removed.
If the solve does not converge, the exit status is 1 and --out gets the best iterate.
After bad input the status is 2, and no file is written.`,
		Example: `  matprobe solve --size 512 --contrast 100
  matprobe solve --coef alpha.npy --rhs b.npy --out u.npy --json
  matprobe solve --coef alpha.npy --bc dirichlet,periodic --shift 0.5 --precond green`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	o.problem.register(flags)
	flags.StringVar(&o.precond, "precond", families[0].name, "the `name` of the preconditioner: "+strings.Join(familyNames(), ", "))
	o.method.register(flags)
	flags.StringVar(&o.out, "out", "", "write the solution to a .npy `file`")
	flags.BoolVar(&o.cond, "cond", false, "estimate cond(A) and cond(CA), which can take far longer than the solve")
	flags.BoolVar(&o.json, "json", false, "report as one JSON object")
	return cmd
}

func (o *solveOptions) run(cmd *cobra.Command) error {
	if flags := cmd.Flags(); !flags.Changed("precond") && slices.ContainsFunc([]string{"basis", "modes", "terms", "probes", "order", "noise"}, flags.Changed) {
		o.precond = "probe" // whose settings these are
	}
	family, err := findFamily(o.precond)
	if err != nil {
		return err
	}
	if err := o.method.resolve(cmd.Flags(), o.cond); err != nil {
		return err
	}
	if err := o.checkOutput(); err != nil {
		return blame("--out", err)
	}
	p, err := o.problem.load(cmd)
	if err != nil {
		return err
	}

	t, solveErr := try(cmd.Context(), p, family, &o.method)
	if !leftIterate(solveErr) {
		return solveErr
	}
	warnIfInconsistent(cmd, p, t.Removed, &o.method)
	if o.out != "" {
		if err := fieldio.Write(o.out, fieldio.Field{Shape: p.grid.Shape(), Values: t.x}); err != nil {
			return blame("--out", err)
		}
		if solveErr != nil {
			warn(cmd, "%s holds the best iterate, not a converged solution", o.out)
		}
	}
	if err := o.report(cmd, p, t); err != nil {
		return err
	}
	return solveErr
}

// checkOutput refuses a path that cannot be written, or that names an input.
func (o *solveOptions) checkOutput() error {
	if o.out == "" {
		return nil
	}
	if out, err := os.Stat(o.out); err == nil {
		for _, path := range []string{o.problem.coef, o.problem.rhs, o.problem.shift} {
			if in, err := os.Stat(path); err == nil && os.SameFile(in, out) {
				return fmt.Errorf("%s is an input, and will not be overwritten", o.out)
			}
		}
	}
	return fieldio.CheckWritable(o.out)
}

func (o *solveOptions) report(cmd *cobra.Command, p *problem, t *trial) error {
	s := describe(cmd, p, o.cond)
	if o.cond {
		t.estimateCond(cmd, p, s)
	}
	if o.json {
		return writeJSON(cmd.OutOrStdout(), solveReport{s, t.outcome})
	}
	return printSolve(cmd.OutOrStdout(), p, s, t)
}

func printSolve(stdout io.Writer, p *problem, s subject, t *trial) error {
	summary := t.Preconditioner
	if t.c != nil {
		summary = t.c.String()
	}
	w := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "problem\t%v\n", p)
	fmt.Fprintf(w, "preconditioner\t%s\n", summary)
	if t.Why != "" {
		fmt.Fprintf(w, "chosen because\t%s\n", strings.ReplaceAll(t.Why, "; ", ";\n\t"))
	}
	fmt.Fprintf(w, "solver\t%s\n", t.Solver)
	fmt.Fprintf(w, "result\t%s\n", t.Reason)
	fmt.Fprintf(w, "iterations\t%d (%d products with A)\n", t.Iterations, t.Products)
	fmt.Fprintf(w, "residual\t%.2g\n", t.Residual)
	fmt.Fprintf(w, "time\t%.4f s to set up, %.4f s to solve\n", t.SetupSeconds, t.SolveSeconds)
	if s.CondA != nil {
		fmt.Fprintf(w, "cond(A)\t%s\n", formatCond(s.CondA, s.CondASettled))
		fmt.Fprintf(w, "cond(CA)\t%s\n", formatCond(t.CondCA, t.CondCASettled))
	}
	return w.Flush()
}
