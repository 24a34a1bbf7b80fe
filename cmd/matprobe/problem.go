package main

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/james-bowman/sparse"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/app/figure"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/stencil"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

// rhsStream keeps the default b independent of the probes, whatever their seed.
const rhsStream = 0x726873

// A problem is Ax = b.
type problem struct {
	name  string
	grid  *fdgrid.Grid // nil for a matrix with no --shape
	shape []int        // of x and b
	a     interface {
		krylov.Operator
		krylov.Singular
	}
	b []float64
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
		text = fmt.Sprintf("%s, %v cells, boundaries %v", p.name, p.grid, p.grid.Boundaries())
	}
	if s := p.islands(); s != nil {
		text += fmt.Sprintf("; insulated cells left out: %d, floating islands: %d", s.Lone(), s.Dim()-s.Lone())
	}
	return text
}

// islands returns the null space of A if insulating cells have shaped it, or else nil.
func (p *problem) islands() *stencil.Islands {
	s, _ := p.a.NullSpace().(*stencil.Islands)
	return s
}

// load reads and checks every input.
func (f *problemFlags) load(s *session, picture bool) (p *problem, err error) {
	s.bar.Begin("loading")
	if f.matrix != "" {
		p, err = f.loadMatrix()
	} else {
		p, err = f.loadElliptic(picture)
	}
	if err != nil {
		return nil, err
	}
	if f.rhs == "" {
		p.b, err = noiseInRange(p.a.Size(), p.a.NullSpace())
	} else {
		p.b, err = f.readLike(p, f.rhs, "the right-hand side")
	}
	return p, cmp.Or(err, f.checkDTypeUsed())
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
	a, err := operators.NewElliptic(m.grid, m.alpha, settings)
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
	start := time.Now()
	a, err := operators.FromCSR(entries)
	if err != nil {
		return nil, blame(f.matrix, err)
	}
	p := &problem{name: f.matrix, grid: g, shape: []int{a.Size()}, a: a, stored: true, assembly: time.Since(start)}
	p.entries = func() *sparse.CSR { return entries }
	if g == nil {
		return p, nil
	}
	if g.Size() != a.Size() {
		return nil, fmt.Errorf("%s: %w: the matrix has %d rows, but --shape %v has %d cells", f.matrix, core.ErrShape, a.Size(), g, g.Size())
	}
	p.shape = g.Shape()
	return p, nil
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
	if i := slices.IndexFunc(field, func(v float64) bool { return v < 0 }); err == nil && i >= 0 {
		err = fmt.Errorf("%s: %w: the shift is negative, %v, at %s", f.shift, core.ErrInvalid, field[i], core.Place(i, p.shape))
	}
	return &operators.EllipticSettings{ShiftField: field}, blame("--shift", err)
}

// readLike reads a field that must be finite and fit the unknowns of p.
func (f *problemFlags) readLike(p *problem, path, name string) ([]float64, error) {
	// A reader that is told the shape would pour a transposed table into it, so
	// it is told only if the file does not stand alone, as a raw one or a wrapped list does not.
	field, err := fieldio.Read(path, fieldio.ReadSettings{MaxCells: f.maxCells})
	if err != nil {
		field, err = f.readAs(path, p.shape)
	}
	if err != nil {
		return nil, err
	}
	if fits(field.Shape, p.shape) {
		return field.Values, blame(path, core.Finite(vec.Default, name, field.Values, p.shape))
	}
	want := "the coefficient is " + core.Shape(p.shape)
	if p.grid == nil {
		want = fmt.Sprintf("the matrix is %[1]dx%[1]d and has no --shape", p.shape[0])
	} else if p.stored {
		want = "--shape is " + core.Shape(p.shape)
	}
	return nil, fmt.Errorf("%s: %w: %s is %s, but %s", path, core.ErrShape, name, core.Shape(field.Shape), want)
}

// fits reports whether an array leaves no doubt how it lies on a grid: apart from
// axes of length 1, it has the grid's shape or is flat.
func fits(array, grid []int) bool {
	cells := 1
	for _, n := range grid {
		cells *= n
	}
	array = squeeze(array)
	return slices.Equal(array, squeeze(grid)) || slices.Equal(array, []int{cells})
}

func squeeze(shape []int) []int {
	return slices.DeleteFunc(slices.Clone(shape), func(n int) bool { return n == 1 })
}

func noiseInRange(n int, null krylov.NullSpace) ([]float64, error) {
	b := vec.New(n)
	vec.Default.Gaussian(b, 0, rhsStream)
	if null == nil {
		return b, nil
	}
	return b, null.Remove(b)
}
