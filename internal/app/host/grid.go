package host

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/krylov"
)

// gridWords are the options that describe a grid. Each may be nil.
type gridWords struct {
	shape  []int
	ends   [][]fdgrid.End
	widths [][]float64
}

func (o *options) gridWords() gridWords {
	w := gridWords{
		shape:  option(o, "shape", nil, listOf(",", parseCount)),
		ends:   option(o, "bc", nil, listOf(",", listOf("/", fdgrid.ParseEnd))),
		widths: option(o, "spacing", nil, listOf(",", listOf("/", parsePositive))),
	}
	if w.shape == nil && (w.ends != nil || w.widths != nil) {
		o.fault = cmp.Or(o.fault, fmt.Errorf("%w: bc and spacing need a shape", krylov.ErrInvalid))
	}
	return w
}

func needsShape(given bool) error {
	if !given {
		return fmt.Errorf("%w: the shape of the grid must be given", krylov.ErrInvalid)
	}
	return nil
}

// grid returns that of some words which have a shape. If ranks share it, the cells of each tell its slab.
func (c *Call) grid(w gridWords, cells int) (g *fdgrid.Grid, err error) {
	if c.team == nil {
		g, err = fdgrid.New(w.shape...)
	} else {
		g, err = c.slabs(w.shape, cells)
	}
	if err == nil {
		g, err = withEnds(g, w.ends)
	}
	if err == nil {
		g, err = withWidths(g, w.widths)
	}
	return g, err
}

// forEachAxis repeats a list of one entry. An empty one stays so.
func forEachAxis[T any](name string, list []T, axes int) ([]T, error) {
	switch len(list) {
	case 0, axes:
		return list, nil
	case 1:
		return slices.Repeat(list, axes), nil
	}
	return nil, fmt.Errorf("%w: %s has %d entries, but the grid has %d axes", krylov.ErrShape, name, len(list), axes)
}

func withEnds(g *fdgrid.Grid, ends [][]fdgrid.End) (*fdgrid.Grid, error) {
	ends, err := forEachAxis("bc", ends, g.Dims())
	for axis, pair := range ends {
		if len(pair) > 2 {
			return nil, fmt.Errorf("%w: bc gives axis %d more than two ends", krylov.ErrInvalid, axis)
		}
		if g, err = g.WithEnds(axis, pair[0], pair[len(pair)-1]); err != nil {
			break
		}
	}
	return g, err
}

func withWidths(g *fdgrid.Grid, widths [][]float64) (*fdgrid.Grid, error) {
	widths, err := forEachAxis("spacing", widths, g.Dims())
	if err != nil || widths == nil {
		return g, err
	}
	var first []float64
	for _, list := range widths {
		first = append(first, list[0])
	}
	g, err = g.WithSpacing(first...)
	for axis, list := range widths {
		if err == nil && len(list) > 1 {
			g, err = g.WithWidths(axis, list)
		}
	}
	return g, err
}

func sameGrid(g, h *fdgrid.Grid) bool {
	if g == nil || h == nil || g.Dims() != h.Dims() {
		return g == h
	} else if !slices.Equal(mesh.LayoutOf(g).Starts, mesh.LayoutOf(h).Starts) {
		return false
	}
	for axis := range g.Dims() {
		lower, upper := g.Ends(axis)
		if l, u := h.Ends(axis); l != lower || u != upper || !slices.Equal(g.Widths(axis), h.Widths(axis)) {
			return false
		}
	}
	return true
}
