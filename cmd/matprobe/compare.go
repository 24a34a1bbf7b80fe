package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/internal/app/methods"
)

// quickCondCells is the largest grid on which compare estimates condition numbers unasked.
const quickCondCells = 128 * 128

type compareOptions struct {
	problem    problemFlags
	method     methodFlags
	limit      timeLimit
	plot       string
	cond, json bool
}

type compareReport struct {
	subject
	Winner  *string   `json:"winner"`
	Results []row     `json:"results"`
	Skipped []skipped `json:"skipped"`
}

func compareCommand(s *session) *cobra.Command {
	var o compareOptions
	cmd := &cobra.Command{
		Use:   "compare",
		Short: "Solve one problem under each preconditioner",
		Long: `Solve the same problem under each preconditioner that applies, and print a table.

The speed-up is the time with no preconditioner over that of the row, set-up included;
">" marks a lower bound. A method that fails or passes the time limit has the reason
in its row. The exit status is 0 if any converged.`,
		Example: `  matprobe compare
  matprobe compare --size 64x64x64 --contrast 100 --plot history.png
  matprobe compare --matrix a.mtx --time-limit 30s
  matprobe compare --coef alpha.npy --precond none,green,probe --json`,
		Args: onlyFlags,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(s, cmd.Flags()) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	o.problem.register(flags, s.comm.Size())
	o.method.register(flags)
	names := flags.Lookup("precond")
	names.Usage, names.DefValue = "the `names` to compare, with commas (default: those that apply of "+strings.Join(methods.Names(), ", ")+")", ""
	flags.Var(&o.limit, "time-limit", fmt.Sprintf("the `time` for each method and each condition number, such as 30, 30s, 5m or inf "+
		"(default: %d times the best so far, and at least %v)", patience, leastLimit))
	flags.StringVar(&o.plot, "plot", "", "draw the convergence histories in a .png `file`")
	flags.BoolVar(&o.cond, "cond", false, fmt.Sprintf("estimate condition numbers (default: on up to %d cells, unless from a --matrix; --cond=false never does)", quickCondCells))
	flags.BoolVar(&o.json, "json", false, "report as one JSON object")
	return cmd
}

func (o *compareOptions) run(s *session, flags *pflag.FlagSet) error {
	chosen, err := o.families(flags)
	if err := cmp.Or(s.needOneProcess("compare"), o.problem.check(flags), err, o.method.resolve(flags, o.cond)); err != nil {
		return err
	}
	if err := s.checkOutputs(o.problem.inputs(), plotOutput(o.plot)); err != nil {
		return err
	}
	p, err := o.problem.load(s, false)
	if err != nil {
		return err
	}
	r := &race{session: s, problem: p, method: &o.method, limit: o.limit, named: flags.Changed("precond"), cond: o.cond, condAsked: o.cond}
	if !flags.Changed("cond") && !p.stored && p.a.Size() <= quickCondCells {
		r.cond, o.method.options.Single = true, false
	}
	table := table{s.stdout, r.cond}
	if o.json {
		table.Writer = io.Discard
	}

	table.printHeading(p)
	if err := r.run(chosen, table.printRow); err != nil {
		return err
	}
	verdict := r.verdict()
	if !leftIterate(verdict) {
		return verdict
	}
	w := s.newWriter()
	if w.plot(o.plot, func() []figure.Panel { return []figure.Panel{historyPanel(r.trials)} }); w.err != nil {
		return w.err
	}
	report := r.report(w.written)
	table.printSummary(report)
	var removed number
	for _, t := range r.trials {
		removed = cmp.Or(removed, t.Removed)
	}
	s.warnIfInconsistent(p, removed, &o.method)
	if o.json {
		return cmp.Or(writeJSON(s.stdout, report), verdict)
	}
	return verdict
}

// families returns the families to compare.
func (o *compareOptions) families(flags *pflag.FlagSet) ([]methods.Method, error) {
	if !flags.Changed("precond") {
		return methods.All, nil
	}
	chosen, err := parseList(o.method.precond, ",", findFamily)
	if err != nil {
		return nil, err
	}
	for i, f := range chosen {
		if includes(chosen[:i], f.Name) {
			return nil, fmt.Errorf("--precond: %s is given twice", f.Name)
		}
	}
	return chosen, refuse(flags, !includes(chosen, "probe"), "is a setting of probe, which --precond leaves out", probeFlags...)
}

func includes(list []methods.Method, name string) bool {
	return slices.ContainsFunc(list, func(f methods.Method) bool { return f.Name == name })
}
