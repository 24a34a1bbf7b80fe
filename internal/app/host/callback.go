package host

import (
	"fmt"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/krylov"
)

// A callback is an operator that the host multiplies by.
type callback struct {
	size    int
	product func(y, x []float64) (status int)
	null    krylov.NullSpace
	grid    *fdgrid.Grid // or nil
}

// Grid tells the library which ranks share the rows.
func (f *callback) Grid() *fdgrid.Grid { return f.grid }

// Size returns the number of rows.
func (f *callback) Size() int { return f.size }

// NullSpace returns the one that the host has declared, or nil.
func (f *callback) NullSpace() krylov.NullSpace { return f.null }

// Apply sets dst = Ax.
func (f *callback) Apply(dst, x []float64) error {
	clear(dst)
	par.Rest()
	if status := f.product(dst, x); status != 0 {
		return fmt.Errorf("%w with the status %d", errCallback, status)
	}
	return nil
}

// FromCallback makes the operator of a function that sets y = Ax and returns 0.
func (c *Call) FromCallback(n int, product func(y, x []float64) (status int), text string) (Handle, error) {
	o := c.open(text)
	null := option(o, "nullspace", nil, parseNullSpace)
	l, err := c.layout(o, "callback", n, nil)
	if err != nil {
		return 0, err
	}
	return c.register(&operator{layout: l, a: &callback{n, product, null, l.grid}}, o), nil
}

func parseNullSpace(text string) (krylov.NullSpace, error) {
	if text != "constant" {
		return nil, fmt.Errorf(`%w: only "constant" can be declared`, krylov.ErrInvalid)
	}
	return krylov.Constants{}, nil
}
