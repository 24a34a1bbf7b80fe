package host

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

// An operator never changes once it has a handle.
type operator struct {
	usage
	layout
	a     krylov.Operator
	facts description
}

// A layout says where the unknowns lie.
type layout struct {
	size       int
	grid       *fdgrid.Grid // or nil
	components int
}

func (*operator) kind() string { return "an operator" }

func (o *operator) describe() description { return append(o.layout.describe(), o.facts...) }

func (o *operator) linear() (core.Linear, int) { return o.a, o.size }

func (l layout) describe() description {
	d := description{}.with("unknowns", l.size).with("components", l.components)
	if l.grid != nil {
		d = d.with("shape", l.grid)
	}
	return d
}

func (l layout) equal(m layout) bool {
	return l.size == m.size && l.components == m.components && sameGrid(l.grid, m.grid)
}

// layout reads the last options of an operator with n unknowns, and checks them all.
func (o *options) layout(n int) (layout, error) {
	l := layout{n, o.grid(), option(o, "components", 1, parseCount)}
	switch err := o.check(); {
	case err != nil:
		return l, err
	case n < 1 || n > math.MaxInt32:
		return l, fmt.Errorf("%w: the operator has %d rows; it must have 1 to %d", krylov.ErrShape, n, math.MaxInt32)
	case l.components > inspect.MaxComponents || n%l.components != 0:
		return l, fmt.Errorf("%w: components is %d, but must divide the %d rows and be at most %d", krylov.ErrShape, l.components, n, inspect.MaxComponents)
	case l.grid != nil && l.grid.Size() != n/l.components:
		return l, fmt.Errorf("%w: the operator has %d rows, but the shape %v has %d cells and components is %d", krylov.ErrShape, n, l.grid, l.grid.Size(), l.components)
	}
	return l, nil
}

// FromCoefficients makes the operator −∇·(α∇u) + σu.
func FromCoefficients(alpha []float64, text string) (Handle, error) {
	o := parseOptions(text)
	g, shift := o.grid(), option(o, "shift", 0, parseNumber)
	if err := cmp.Or(o.check(), needsShape(g)); err != nil {
		return 0, err
	}
	a, err := operators.NewElliptic(g, alpha, &operators.EllipticSettings{Shift: shift})
	if err != nil {
		return 0, err
	}
	return register(&operator{layout: layout{a.Size(), g, 1}, a: a}), nil
}

func needsShape(g *fdgrid.Grid) error {
	if g == nil {
		return fmt.Errorf("%w: the shape of the grid must be given", krylov.ErrInvalid)
	}
	return nil
}

// A multiplier is an operator or a preconditioner.
type multiplier interface {
	object
	linear() (_ core.Linear, size int)
}

// Apply sets y to the product of x with an operator or a preconditioner, or with its transpose.
func (c *Call) Apply(h Handle, transposed bool, x, y []float64) error {
	m, err := take[multiplier](c, h, "an operator or a preconditioner", reading)
	if err != nil {
		return err
	}
	linear, n := m.linear()
	if err := cmp.Or(core.Len("x", x, n), core.Len("y", y, n)); err != nil {
		return err
	}
	if vec.Overlap(x, y) {
		return fmt.Errorf("%w: x and y overlap", krylov.ErrInvalid)
	}
	if !transposed {
		return linear.Apply(y, x)
	} else if t, ok := linear.(krylov.Transposer); ok {
		return t.ApplyTranspose(y, x)
	}
	return fmt.Errorf("%w: a callback has no transpose", errors.ErrUnsupported)
}
