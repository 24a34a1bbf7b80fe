package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/effective"
	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/krylov"
)

type effectiveOptions struct {
	medium    mediumFlags
	method    methodFlags
	out, plot string
	json      bool
	plates    bool
	axis      int
}

type effectiveReport struct {
	Tensor       [][]float64 `json:"tensor,omitempty"`
	Conductivity []number    `json:"conductivity,omitempty"`
	Tortuosity   []number    `json:"tortuosity,omitempty"`
	Voigt        number      `json:"voigt"`
	Reuss        number      `json:"reuss"`
	Notes        []string    `json:"notes"`
	subject
	outcome
}

func effectiveCommand(s *session) *cobra.Command {
	var o effectiveOptions
	cmd := &cobra.Command{
		Use:   "effective",
		Short: "Find the effective conductivity tensor of a periodic cell, or that between two plates",
		Long: `Find the tensor K for which a mean gradient e drives the mean flux Ke through
the medium, repeated periodically. K has the units of alpha, and its indices are the
axes of the array: for an image, 0 runs down and 1 across. Its eigenvalues lie
between the harmonic mean of alpha (Reuss) and the arithmetic mean (Voigt).

With --plates the medium is not repeated. The potential is 1 on the lower outer face
of an axis and 0 on the upper one, and the other walls are closed. The report has the
conductivity of each axis, and its tortuosity: the mean of alpha over the conductivity.`,
		Example: `  matprobe effective --coef permeability.npy --json
  matprobe effective --coef scan.tif --phases 0=1,255=0.01 --plot scan.png
  matprobe effective --coef discs.raw --shape 100x100 --dtype uint8 --phases 0=1,255=10
  matprobe effective --coef scan.tif --phases 0=0,255=1 --plates --axis 0 --out u.vti`,
		Args: onlyFlags,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(s, cmd.Flags()) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	o.medium.register(flags, s.comm.Size())
	flags.Lookup("bc").Hidden = true // it can only be periodic
	o.method.register(flags)
	flags.BoolVar(&o.plates, "plates", false, "find the conductivity and the tortuosity between two plates, with the other walls closed")
	flags.IntVar(&o.axis, "axis", 0, "plates: the axis `k` that runs from one to the other (default: each in turn)")
	flags.StringVar(&o.out, "out", "", "write the tensor, or with --plates the potential of one axis, to a `file`: .npy, .csv, .mtx or .vti")
	flags.StringVar(&o.plot, "plot", "", "draw the medium, and with --plates the potentials, in a .png `file`")
	flags.BoolVar(&o.json, "json", false, "report as one JSON object")
	return cmd
}

func (o *effectiveOptions) run(s *session, flags *pflag.FlagSet) error {
	method, err := o.method.family(flags)
	needsFile := refuse(flags, o.medium.coef == "", "describes a file, and needs --coef", "shape", "dtype")
	if err := cmp.Or(o.medium.check(flags), needsFile, o.checkPlates(flags), err, o.method.resolve(flags, false), s.checkDistributed(flags, method)); err != nil {
		return err
	}
	if err := s.checkOutputs(o.medium.inputs(), s.fieldOutput(o.out), plotOutput(o.plot)); err != nil {
		return err
	}
	s.bar.Begin("loading")
	if o.medium.session = s; !o.plates {
		o.medium.vectors = tensorVectors
	}
	m, err := o.medium.loadMedium()
	if err := cmp.Or(err, o.medium.checkDTypeUsed()); err != nil {
		return err
	}
	if m.diagonal != nil {
		return errors.New("--coef: effective takes one coefficient, not a diagonal tensor")
	} else if o.plates {
		return o.runPlates(s, flags, m, method)
	}

	result, t := o.solve(s, m, method)
	if result == nil {
		return blame(m.name, t.err)
	}
	report := effectiveReport{Voigt: number(result.Voigt), Reuss: number(result.Reuss), Notes: append([]string{}, result.Notes...), outcome: t.outcome}
	dims := m.grid.Dims()
	for i := range dims {
		report.Tensor = append(report.Tensor, mat.Row(nil, i, result.Tensor))
	}
	w := s.newWriter()
	w.plot(o.plot, func() []figure.Panel { return []figure.Panel{mediumPanel(m)} })
	w.unconverged = !t.Converged
	rank, entries := s.comm.Rank(), peers.Even(s.peers, dims*dims) // all have the tensor, and write it as any field
	w.field(o.out, fieldio.Field{Shape: []int{dims, dims}, Layout: entries, Values: slices.Concat(report.Tensor...)[entries.Starts[rank]:entries.Starts[rank+1]]})
	if w.err != nil {
		return w.err
	}
	report.subject = s.newSubject(m.grid.Shape(), w.written)
	if o.json {
		return cmp.Or(writeJSON(s.stdout, report), t.err)
	}
	return cmp.Or(printEffective(s, m, report, t), t.err)
}

// solve runs the cell problems, and sums them up as one trial.
func (o *effectiveOptions) solve(s *session, m medium, method methods.Method) (*effective.Result, *trial) {
	t, f := newTrial(method.Name), &o.method
	f.options.Solves = m.grid.Dims()
	s.bar.Begin("solving the cell problems")
	start := time.Now()
	result, err := effective.Conductivity(s.ctx, m.grid, m.alpha, &effective.Settings{
		Method: f.krylov.Method, Tolerance: f.krylov.Tolerance, MaxIterations: f.krylov.MaxIterations,
		Preconditioner: func(a krylov.Operator, g *fdgrid.Grid) (_ krylov.Preconditioner, err error) {
			t.c, err = f.build(s.ctx, method, a, g)
			t.SetupSeconds = time.Since(start).Seconds()
			return t.c, err
		},
		Callback: func(axis int, step krylov.Progress) error {
			s.bar.Advance((float64(axis) + digitsGained(step.Residual, f.krylov.Tolerance)) / float64(f.options.Solves))
			return nil
		},
	})
	t.SolveSeconds, t.err = time.Since(start).Seconds()-t.SetupSeconds, err
	if result == nil {
		return nil, t
	}
	t.add(total(result.Solves), err)
	t.describe()
	if t.c == nil {
		t.Preconditioner = "none"
	}
	if t.Iterations == 0 && t.Converged {
		t.Solver = "none"
	}
	return result, t
}

// total adds up the work of some solves, and keeps the worst of their outcomes.
func total(solves []krylov.Result) krylov.Result {
	sum := krylov.Result{Reason: krylov.Converged}
	for _, r := range solves {
		sum.Iterations += r.Iterations
		sum.Products += r.Products
		sum.Residual, sum.Removed = max(sum.Residual, r.Residual), max(sum.Removed, r.Removed)
		sum.Method, sum.Fallback = cmp.Or(r.Method, sum.Method), cmp.Or(r.Fallback, sum.Fallback)
		if r.Reason != krylov.Converged {
			sum.Reason = r.Reason
		}
	}
	return sum
}

func printEffective(s *session, m medium, report effectiveReport, t *trial) error {
	w := tabwriter.NewWriter(s.stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "medium\t%s, %v cells\n", m.name, m.grid)
	for axis, row := range report.Tensor {
		fmt.Fprintf(w, "tensor, axis %d\t", axis)
		for _, k := range row {
			fmt.Fprintf(w, "%15.8g ", k)
		}
		fmt.Fprintln(w)
	}
	printPlates(w, report)
	fmt.Fprintf(w, "bounds\t%.8g (Reuss) to %.8g (Voigt)\n", report.Reuss, report.Voigt)
	for _, note := range report.Notes {
		fmt.Fprintf(w, "note\t%s\n", note)
	}
	t.print(w)
	return w.Flush()
}
