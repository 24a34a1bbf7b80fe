package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/matprobe/matprobe/internal/app/figure"
)

type solveOptions struct {
	problem           problemFlags
	method            methodFlags
	out, plot, export string
	cond, json        bool
}

type solveReport struct {
	subject
	outcome
}

func solveCommand(s *session) *cobra.Command {
	var o solveOptions
	cmd := &cobra.Command{
		Use:   "solve",
		Short: "Solve one problem",
		Long: `Solve -div(alpha grad u) + sigma u = b, or Ax = b, and verify the residual.

With no shift and only periodic or Neumann ends, the mean of b is removed and u has mean zero.
Cells with alpha = 0 and no shift are left out, with u = 0. Each island that they
cut off, with no shift or other wall of its own, has its own mean removed.

If the solve does not converge, the exit status is 1, and --out and --plot get the
best iterate only if they name new files. After bad input the status is 2, and no
file is written.`,
		Example: `  matprobe solve --size 512 --contrast 100 --plot u.png
  matprobe solve --coef alpha.npy --rhs b.npy --out u.npy --json
  matprobe solve --coef alpha.csv --bc dirichlet,periodic --shift 0.5 --export-matrix a.mtx
  matprobe solve --coef kz.npy,ky.npy,kx.npy --spacing dz.txt,10,20 --bc dirichlet/robin=5,neumann,neumann --wall 0:lower=1
  matprobe solve --coef scan.raw --shape 100x100x100 --dtype uint8 --phases 0=1,255=10 --out u.vti
  matprobe solve --matrix a.mtx --rhs b.mtx --out x.mtx
  matprobe solve --matrix a.mtx --shape 30x30 --precond probe`,
		Args: onlyFlags,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(s, cmd.Flags()) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	o.problem.register(flags, s.comm.Size())
	o.method.register(flags)
	flags.StringVar(&o.out, "out", "", "write the solution to a `file`: .npy, .csv, .mtx or .vti")
	flags.StringVar(&o.export, "export-matrix", "", "write the assembled matrix to a `file`: .mtx or .mtx.gz")
	flags.StringVar(&o.plot, "plot", "", "draw the medium and the solution in a .png `file`")
	flags.BoolVar(&o.cond, "cond", false, "estimate cond(A) and cond(CA), which can take far longer than the solve")
	flags.BoolVar(&o.json, "json", false, "report as one JSON object")
	return cmd
}

func (o *solveOptions) run(s *session, flags *pflag.FlagSet) error {
	method, err := o.method.family(flags)
	if err := cmp.Or(o.problem.check(flags), err, o.method.resolve(flags, o.cond), s.checkDistributed(flags, method)); err != nil {
		return err
	}
	if err := s.checkOutputs(o.problem.inputs(), s.fieldOutput(o.out), matrixOutput(o.export), plotOutput(o.plot)); err != nil {
		return err
	}
	p, err := o.problem.load(s, o.plot != "")
	if err != nil {
		return err
	}

	s.bar.Begin("solving")
	t := s.try(s.ctx, p, method, &o.method)
	if !leftIterate(t.err) {
		return t.err
	}
	s.warnIfInconsistent(p, t.Removed, &o.method)
	written, err := o.write(s, p, t)
	if err != nil {
		return err
	}
	about := s.newSubject(p.cells(), written)
	if o.cond {
		s.condA(&about, p, noLimit)
		s.condCA(t, about, p, noLimit)
	}
	if err := s.interrupted(); err != nil {
		return err
	}
	return cmp.Or(o.report(s, p, about, t), p.explain(t.err))
}

func (o *solveOptions) write(s *session, p *problem, t *trial) (written []string, err error) {
	solution := p.b.field(t.x)
	if p.grid != nil && slices.Equal(solution.Shape, p.shape) {
		solution.Spacing, solution.Vector = p.grid.Spacing(), p.components.Count > 1
		if !p.grid.IsUniform() && strings.EqualFold(filepath.Ext(o.out), ".vti") {
			s.warn("a .vti file has cells of one size, so %s shows each axis with its mean width", o.out)
		}
	}
	w := s.newWriter()
	w.unconverged = !t.Converged
	w.field(o.out, solution)
	w.plot(o.plot, func() []figure.Panel { return solvePanels(p, t) })
	w.unconverged = false // the matrix does not depend on the solve
	w.matrix(o.export, p)
	return w.written, w.err
}

func (o *solveOptions) report(s *session, p *problem, about subject, t *trial) error {
	if o.json {
		return writeJSON(s.stdout, solveReport{about, t.outcome})
	}
	w := tabwriter.NewWriter(s.stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "problem\t%v\n", p)
	t.print(w)
	if o.cond {
		fmt.Fprintf(w, "cond(A)\t%s\n", formatCond(about.CondA, about.CondASettled))
		fmt.Fprintf(w, "cond(CA)\t%s\n", formatCond(t.CondCA, t.CondCASettled))
	}
	return w.Flush()
}
