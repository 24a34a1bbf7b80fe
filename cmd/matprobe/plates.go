package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/matprobe/matprobe/effective"
	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/krylov"
)

func (o *effectiveOptions) checkPlates(flags *pflag.FlagSet) error {
	return cmp.Or(
		refuse(flags, !o.plates, "names the axis between the plates, and needs --plates", "axis"),
		refuse(flags, o.plates, "cannot go with --plates, which fixes the two ends of an axis and closes the other walls", "bc"),
	)
}

// plateAxes returns the axes to solve for.
func (o *effectiveOptions) plateAxes(flags *pflag.FlagSet, g *fdgrid.Grid) ([]int, error) {
	switch {
	case o.axis < 0 || o.axis >= g.Dims():
		return nil, fmt.Errorf("--axis is %d; on the %v grid it must be from 0 to %d", o.axis, g, g.Dims()-1)
	case flags.Changed("axis"):
		return []int{o.axis}, nil
	case o.out != "" && g.Dims() > 1:
		return nil, errors.New("--out saves the potential of one axis with --plates, and needs --axis")
	}
	return []int{0, 1, 2}[:g.Dims()], nil
}

// A platesTrial sums up the solves of the axes. It keeps no preconditioner, as the next axis needs the memory.
type platesTrial struct {
	*trial
	axes    []int
	summary string // of the preconditioner that ran last
}

func (o *effectiveOptions) runPlates(s *session, flags *pflag.FlagSet, m medium, method methods.Method) error {
	axes, err := o.plateAxes(flags, m.grid)
	if err != nil {
		return err
	}
	t := &platesTrial{newTrial(method.Name), axes, "none"}
	t.Preconditioner = "none"
	unasked := slices.Repeat([]number{number(math.NaN())}, m.grid.Dims())
	report := effectiveReport{Conductivity: unasked, Tortuosity: slices.Clone(unasked), Notes: []string{}}
	saved := fieldio.Field{Shape: m.grid.Shape(), Spacing: m.grid.Spacing(), Layout: mesh.LayoutOf(m.grid)}
	var panels []figure.Panel
	alpha := pack(m.alpha) // a solve needs only its operator, and the memory
	m.alpha = nil
	s.bar.Begin("solving between the plates")
	for _, axis := range axes {
		r, err := o.solvePlates(s, m.grid, alpha(), method, axis, t)
		if r == nil {
			return blame(m.name, err)
		}
		report.Conductivity[axis], report.Tortuosity[axis] = number(r.Conductivity), number(r.Tortuosity)
		report.Voigt, report.Reuss, report.Notes = number(r.Voigt), number(r.Reuss), append(report.Notes, r.Notes...)
		if o.plot != "" {
			panels = append(panels, platesPanels(medium{name: m.name, grid: m.grid, alpha: alpha()}, axis, r.Potential)...)
		}
		if o.out != "" {
			saved.Values = r.Potential
		}
	}
	w := s.newWriter()
	w.unconverged = !t.Converged
	w.field(o.out, saved)
	w.plot(o.plot, func() []figure.Panel { return panels })
	if w.err != nil {
		return w.err
	}
	report.subject, report.outcome = s.newSubject(m.grid.Shape(), w.written), t.outcome
	if o.json {
		return cmp.Or(writeJSON(s.stdout, report), t.err)
	}
	t.Preconditioner = t.summary
	return cmp.Or(printEffective(s, m, report, t.trial), t.err)
}

// solvePlates solves for one axis, and adds that to the trial.
func (o *effectiveOptions) solvePlates(s *session, g *fdgrid.Grid, alpha []float64, method methods.Method, axis int, t *platesTrial) (*effective.PlatesResult, error) {
	f, start, setup, solver := &o.method, time.Now(), 0.0, t.Solver
	r, err := effective.Plates(s.ctx, g, alpha, axis, &effective.PlatesSettings{
		Potential: o.out != "" || o.plot != "",
		Settings: effective.Settings{
			Method: f.krylov.Method, Tolerance: f.krylov.Tolerance, MaxIterations: f.krylov.MaxIterations,
			Preconditioner: func(a krylov.Operator, g *fdgrid.Grid) (_ krylov.Preconditioner, err error) {
				t.c, err = f.build(s.ctx, method, a, g)
				setup = time.Since(start).Seconds()
				return t.c, err
			},
			Callback: func(_ int, step krylov.Progress) error {
				s.bar.Advance((float64(slices.Index(t.axes, axis)) + digitsGained(step.Residual, f.krylov.Tolerance)) / float64(len(t.axes)))
				return nil
			},
		},
	})
	if r == nil {
		return nil, err
	}
	t.SetupSeconds, t.SolveSeconds = t.SetupSeconds+setup, t.SolveSeconds+time.Since(start).Seconds()-setup
	if t.add(r.Solve, err); r.Solve.Iterations == 0 && t.Converged {
		t.Solver = cmp.Or(solver, "none")
	}
	if t.describe(); t.c != nil {
		t.summary, t.c = t.c.String(), nil
	}
	r.Preconditioner, r.Solve.Fallback = nil, nil
	return r, err
}

// printPlates writes a line for each axis that was asked for.
func printPlates(w io.Writer, report effectiveReport) {
	for axis, k := range report.Conductivity {
		if k > 0 {
			fmt.Fprintf(w, "plates, axis %d\tconductivity %.8g, tortuosity %.8g\n", axis, k, report.Tortuosity[axis])
		} else if k == 0 {
			fmt.Fprintf(w, "plates, axis %d\tconductivity 0\n", axis)
		}
	}
}
