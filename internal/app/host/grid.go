package host

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
)

// grid reads shape, bc and spacing. It returns nil if there is no shape, or after a fault.
func (o *options) grid() *fdgrid.Grid {
	shape := option(o, "shape", nil, listOf(",", parseCount))
	ends := option(o, "bc", nil, listOf(",", listOf("/", fdgrid.ParseEnd)))
	widths := option(o, "spacing", nil, listOf(",", listOf("/", parsePositive)))
	if o.fault != nil || shape == nil && ends == nil && widths == nil {
		return nil
	}
	g, err := newGrid(shape, ends, widths)
	o.fault = err
	return g
}

func newGrid(shape []int, ends [][]fdgrid.End, widths [][]float64) (*fdgrid.Grid, error) {
	if shape == nil {
		return nil, fmt.Errorf("%w: bc and spacing need a shape", krylov.ErrInvalid)
	}
	g, err := fdgrid.New(shape...)
	if err == nil {
		g, err = withEnds(g, ends)
	}
	if err == nil {
		g, err = withWidths(g, widths)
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
	}
	for axis := range g.Dims() {
		lower, upper := g.Ends(axis)
		if l, u := h.Ends(axis); l != lower || u != upper || !slices.Equal(g.Widths(axis), h.Widths(axis)) {
			return false
		}
	}
	return true
}
