package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/fieldio"
	"github.com/matprobe/matprobe/internal/islands"
	"github.com/matprobe/matprobe/internal/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

// rhsStream keeps the default b independent of the probes, whatever their seed.
const rhsStream = 0x726873

// A problem is Ax = b on a grid.
type problem struct {
	name string
	grid *fdgrid.Grid
	a    krylov.Operator
	b    []float64
	// islands is the null space of A if insulating cells have shaped it, or else nil.
	islands *islands.Space
	// assembly is the time that A took to build from α. Every set-up includes it.
	assembly time.Duration
}

func (p *problem) String() string {
	text := fmt.Sprintf("%s, %v cells, boundaries %v", p.name, p.grid, p.grid.Boundaries())
	if s := p.islands; s != nil {
		text += fmt.Sprintf("; insulated cells left out: %d, floating islands: %d", s.Lone(), s.Dim()-s.Lone())
	}
	return text
}

// load reads and checks every input.
func (f *problemFlags) load(cmd *cobra.Command) (*problem, error) {
	if err := f.check(cmd.Flags()); err != nil {
		return nil, err
	}
	name, g, alpha, err := f.medium()
	if err != nil {
		return nil, err
	}
	if g, err = f.configure(g); err != nil {
		return nil, err
	}
	settings, err := f.shiftSettings(g)
	if err != nil {
		return nil, err
	}
	start := time.Now()
	a, err := operators.NewElliptic(g, alpha, settings)
	if err != nil {
		return nil, blame(name, err)
	}
	p := &problem{name: name, grid: g, a: a, assembly: time.Since(start)}
	p.islands, _ = a.NullSpace().(*islands.Space)
	vec.Recycle(alpha)
	if f.rhs == "" {
		p.b, err = noiseInRange(g.Size(), a.NullSpace())
	} else {
		p.b, err = f.readOnGrid(f.rhs, "the right-hand side", g)
	}
	return p, err
}

func (f *problemFlags) medium() (name string, g *fdgrid.Grid, alpha []float64, err error) {
	if f.coef != "" {
		field, err := f.read(f.coef)
		if err != nil {
			return "", nil, nil, err
		}
		g, err = fdgrid.New(field.Shape...)
		return f.coef, g, field.Values, blame(f.coef, err)
	}
	shape, err := f.shape()
	if err != nil {
		return "", nil, nil, err
	}
	if g, err = fdgrid.New(shape...); err != nil {
		return "", nil, nil, blame("--size", err)
	}
	alpha, err = operators.PaperMedium(g, f.contrast, f.roughness)
	return fmt.Sprintf("the paper's medium (contrast %v, roughness %v)", f.contrast, f.roughness), g, alpha, err
}

func (f *problemFlags) shiftSettings(g *fdgrid.Grid) (*operators.EllipticSettings, error) {
	if sigma, ok := f.shiftNumber(); ok {
		if sigma < 0 || !vec.IsFinite(sigma) {
			return nil, fmt.Errorf("--shift is %v; it must be finite and not negative", sigma)
		}
		return &operators.EllipticSettings{Shift: sigma}, nil
	}
	field, err := f.readOnGrid(f.shift, "the shift", g)
	if i := slices.IndexFunc(field, func(v float64) bool { return v < 0 }); err == nil && i >= 0 {
		err = fmt.Errorf("%s: %w: the shift is negative, %v, at %s", f.shift, check.ErrInvalid, field[i], check.Place(i, g.Shape()))
	}
	return &operators.EllipticSettings{ShiftField: field}, blame("--shift", err)
}

func (f *problemFlags) read(path string) (fieldio.Field, error) {
	return fieldio.Read(path, fieldio.ReadSettings{MaxCells: f.maxCells})
}

// readOnGrid reads a field that must be finite and have the shape of the grid.
func (f *problemFlags) readOnGrid(path, name string, g *fdgrid.Grid) ([]float64, error) {
	field, err := f.read(path)
	if err != nil {
		return nil, err
	}
	if !slices.Equal(field.Shape, g.Shape()) {
		return nil, fmt.Errorf("%s: %w: %s is %s, but the coefficient is %v", path, check.ErrShape, name, check.Shape(field.Shape), g)
	}
	return field.Values, blame(path, check.Finite(name, field.Values, field.Shape))
}

func noiseInRange(n int, null krylov.NullSpace) ([]float64, error) {
	b := vec.New(n)
	vec.Gaussian(b, 0, rhsStream)
	if null == nil {
		return b, nil
	}
	return b, null.Remove(b)
}
