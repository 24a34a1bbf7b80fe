package host

import (
	"cmp"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/krylov"
)

// A layout says where the unknowns lie.
type layout struct {
	size       int          // on this rank
	grid       *fdgrid.Grid // or nil
	components int
	// shapeless means that the grid is only a line, which tells the library how the ranks share the rows.
	shapeless bool
}

func (l layout) describe() description {
	d := description{}.with("unknowns", mesh.LayoutOf(l.grid).Total(l.size)).with("components", l.components)
	if l.grid != nil && !l.shapeless {
		d = d.with("shape", l.grid)
	}
	if l.grid.Distributed() {
		d = d.with("ranks", l.grid.Comm().Size())
	}
	return d
}

func (l layout) equal(m layout) bool {
	return l.size == m.size && l.components == m.components && l.shapeless == m.shapeless && sameGrid(l.grid, m.grid)
}

// layout reads the last options of a kind of operator with n rows. It checks them all, and agrees on a fault of the other arguments.
func (c *Call) layout(o *options, kind string, n int, fault error) (l layout, err error) {
	w := o.gridWords()
	l = layout{size: n, components: option(o, "components", 1, parseCount)}
	switch err = c.agree(cmp.Or(o.check(), l.checkSize(), fault), kind, o.words()); {
	case err != nil:
	case c.team != nil && l.components > 1:
		err = core.Unsuited("an operator with components %w", core.ErrNotDistributed)
	case w.shape != nil:
		if l.grid, err = c.grid(w, n); err == nil && l.grid.Size() != n/l.components {
			err = fmt.Errorf("%w: the operator has %d rows, but the shape %v has %d cells and components is %d", krylov.ErrShape, n, l.grid, l.grid.Size(), l.components)
		}
	case c.team != nil:
		l.shapeless = true
		l.grid, err = fdgrid.NewFromSlabs(c.team.comm.Comm, n)
	}
	return l, err
}

func (l layout) checkSize() error {
	switch n := l.size; {
	case n < 1 || n > math.MaxInt32:
		return fmt.Errorf("%w: the operator has %d rows; it must have 1 to %d", krylov.ErrShape, n, math.MaxInt32)
	case l.components > inspect.MaxComponents || n%l.components != 0:
		return fmt.Errorf("%w: components is %d, but must divide the %d rows and be at most %d", krylov.ErrShape, l.components, n, inspect.MaxComponents)
	}
	return nil
}
