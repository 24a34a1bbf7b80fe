package host

import (
	"cmp"
	"fmt"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/krylov"
)

// Slab returns the planes along axis 0 that this rank has if they are shared evenly.
func (c *Call) Slab(text string) (first, count int, err error) {
	o := c.open(text)
	shape := o.gridWords().shape
	if err := c.agree(cmp.Or(o.check(), needsShape(shape != nil)), "slab", o.words()); err != nil {
		return 0, 0, err
	}
	var g *fdgrid.Grid
	if c.team == nil {
		g, err = fdgrid.New(shape...)
	} else {
		g, err = fdgrid.NewDistributed(c.team.comm.Comm, shape...)
	}
	lo, hi := g.Slab()
	return lo, hi - lo, err
}

// slabs returns the grid of a shape, of which this rank has some cells.
func (c *Call) slabs(shape []int, cells int) (*fdgrid.Grid, error) {
	if shape[0] < c.team.group.Size() {
		return fdgrid.NewDistributed(c.team.comm.Comm, shape...) // which says why not
	}
	planes, whole := cells, cells > 0
	for _, n := range shape[1:] {
		planes, whole = planes/n, whole && planes%n == 0
	}
	var err error
	if !whole {
		err = fmt.Errorf("%w: a rank must have one or more whole planes along axis 0 of the shape %s, not %d cells", krylov.ErrShape, core.Shape(shape), cells)
	}
	if err := c.agree(err); err != nil {
		return nil, err
	}
	g, err := fdgrid.NewFromSlabs(c.team.comm.Comm, append([]int{planes}, shape[1:]...)...)
	if err == nil && g.Shape()[0] != shape[0] {
		return nil, fmt.Errorf("%w: the ranks have %d planes in all, but the shape is %s", krylov.ErrShape, g.Shape()[0], core.Shape(shape))
	}
	return g, err
}
