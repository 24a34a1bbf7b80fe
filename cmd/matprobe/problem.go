package main

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/james-bowman/sparse"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

// A problem is Ax = b.
type problem struct {
	name  string
	grid  *fdgrid.Grid // nil for a matrix with no --shape
	shape []int        // of the grid, or the number of unknowns
	found []int        // the shape that the entries of a matrix fit, or nil
	a     interface {
		krylov.Operator
		krylov.Singular
	}
	b rightHandSides
	// components are those of a system, whose shape has them as its last axis if it has a grid.
	components mesh.Components
	// null replaces the null space of a, unless it is nil.
	null krylov.NullSpace
	// stored says that A came from a file of its entries.
	stored bool
	// entries returns A as a sparse matrix.
	entries func() *sparse.CSR
	// picture shows the medium, if that was asked for.
	picture figure.Panel
	// assembly is the time that A took to build from its input. Every set-up includes it.
	assembly time.Duration
}

func (p *problem) String() string {
	text := fmt.Sprintf("%s, %d unknowns", p.name, p.a.Size())
	if p.grid != nil {
		text = fmt.Sprintf("%s, %v cells, boundaries %v", p.name, p.grid, describeEnds(p.grid))
	}
	if p.components.Count > 1 {
		text += fmt.Sprintf("; %d components", p.components.Count)
	}
	if s := p.islands(); s != nil {
		text += fmt.Sprintf("; insulated cells left out: %d, floating islands: %d", s.Lone(), s.Dim()-s.Lone())
	}
	return text
}

// islands returns the null space of A if insulating cells have shaped it, or else nil.
func (p *problem) islands() *stencil.Islands {
	null := p.a.NullSpace()
	if e, ok := core.Ask[*inspect.Entries](p.a); ok && !p.stored {
		null = e.Form.Null
	}
	s, _ := null.(*stencil.Islands)
	return s
}

// load reads and checks every input.
func (f *problemFlags) load(s *session, picture bool) (p *problem, err error) {
	s.bar.Begin("loading")
	f.session = s
	if f.matrix != "" {
		p, err = f.loadMatrix()
	} else {
		p, err = f.loadElliptic(picture)
	}
	if err != nil {
		return nil, err
	}
	switch {
	case f.rhs != "":
		p.b, err = f.readRHS(p)
	case f.walls != nil:
		p.b = rightHandSides{columns: [][]float64{vec.New(p.a.Size())}, shape: p.shape, layout: mesh.LayoutOf(p.grid)}
	default:
		p.b, err = noiseInRange(p)
	}
	if err == nil {
		err = blame("--wall", f.addWalls(p))
	}
	if err := cmp.Or(err, f.checkDTypeUsed()); err != nil {
		return nil, err
	}
	return p, p.correctShape(s)
}

func (f *problemFlags) loadElliptic(picture bool) (*problem, error) {
	m, err := f.loadMedium()
	if err != nil {
		return nil, err
	}
	p := &problem{name: m.name, grid: m.grid, shape: m.grid.Shape()}
	settings, err := f.shiftSettings(p)
	if err != nil {
		return nil, err
	}
	start := time.Now()
	var a *operators.Elliptic
	if m.diagonal != nil {
		a, err = operators.NewEllipticDiagonal(m.grid, m.diagonal, settings)
	} else {
		a, err = operators.NewElliptic(m.grid, m.alpha, settings)
	}
	if err != nil {
		return nil, blame(m.name, err)
	}
	p.a, p.entries, p.assembly = a, a.CSR, time.Since(start)
	if picture {
		p.picture = mediumPanel(m)
	}
	vec.Default.Return(m.alpha)
	return p, nil
}

func (f *problemFlags) loadMatrix() (*problem, error) {
	g, err := f.givenGrid()
	if g != nil {
		g, err = f.configure(g)
	}
	if err != nil {
		return nil, err
	}
	entries, err := fieldio.ReadMatrix(f.matrix, fieldio.ReadSettings{MaxCells: f.maxCells})
	if err != nil {
		return nil, err
	}
	if rows, columns := entries.Dims(); rows != columns {
		return nil, fmt.Errorf("%s: %w: the matrix is %dx%d; it must be square", f.matrix, core.ErrShape, rows, columns)
	}
	runtime.GC() // so that the reader's pages serve again, in place of fresh ones
	start := time.Now()
	a, err := operators.FromCSR(entries)
	if err != nil {
		return nil, blame(f.matrix, err)
	}
	p := &problem{name: f.matrix, grid: g, shape: []int{a.Size()}, a: a, stored: true, assembly: time.Since(start)}
	p.entries = func() *sparse.CSR { return entries }
	if f.components > 1 {
		return p, blame("--components", p.makeSystem(f.components))
	}
	if e, ok := core.Ask[*inspect.Entries](a); ok && e.Mesh != nil {
		p.found = e.Mesh.Shape
	}
	if g == nil {
		return p, nil
	}
	if g.Size() != a.Size() {
		return nil, fmt.Errorf("%s: %w: the matrix has %d rows, but --shape %v has %d cells%s", f.matrix, core.ErrShape, a.Size(), g, g.Size(), componentsHint(a.Size(), g))
	}
	p.shape = g.Shape()
	return p, nil
}

// correctShape warns of a --shape that a matrix does not fit, and puts its axes in order if that is all that is wrong.
func (p *problem) correctShape(s *session) error {
	if !p.stored || p.grid == nil || p.components.Count > 1 {
		return nil
	}
	subject, err := inspect.New(vec.Default, p.a, p.grid)
	if err != nil || slices.Equal(subject.Mesh.Shape, p.shape) {
		return err
	}
	if subject.Guessed {
		s.warn("the matrix fits the grid %v, not --shape %v", subject.Mesh, p.grid)
		return nil
	}
	s.warn("--shape %v is transposed: the matrix fits %v, with the last axis fastest, and that is used", p.grid, subject.Mesh)
	if !p.b.shaped {
		p.b.shape = subject.Mesh.Shape
	}
	p.shape = subject.Mesh.Shape
	p.grid, err = subject.Mesh.Grid()
	return err
}

func (f *problemFlags) shiftSettings(p *problem) (*operators.EllipticSettings, error) {
	if f.shiftFile() == "" {
		sigma, _ := parseFloat(f.shift) // one that is out of range is infinite
		if sigma < 0 || !vec.IsFinite(sigma) {
			return nil, fmt.Errorf("--shift is %v; it must be finite and not negative", sigma)
		}
		return &operators.EllipticSettings{Shift: sigma}, nil
	}
	field, err := f.readLike(p, f.shift, "the shift")
	if err != nil {
		return nil, blame("--shift", err)
	}
	if cell, v := field.Earliest(slices.IndexFunc(field.Values, func(v float64) bool { return v < 0 })); cell >= 0 {
		return nil, fmt.Errorf("--shift: %s: %w: the shift is negative, %v, at %s", f.shift, core.ErrInvalid, v, core.Place(cell, p.shape))
	}
	return &operators.EllipticSettings{ShiftField: field.Values}, nil
}
