package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/operators"
)

// parseWall reads a word such as "0:lower=1.5", and returns the wall and what follows the sign.
func parseWall(word string) (w fdgrid.Wall, data string, err error) {
	place, data, _ := strings.Cut(word, "=")
	axis, end, _ := strings.Cut(place, ":")
	if w.Axis, err = strconv.Atoi(axis); err != nil || end != "lower" && end != "upper" || data == "" {
		return w, "", fmt.Errorf("%q is not of the form 0:lower=1.5 or 2:upper=FILE", word)
	}
	w.Upper = end == "upper"
	return w, data, nil
}

// addWalls adds the data of each --wall to every right-hand side.
func (f *problemFlags) addWalls(p *problem) error {
	seen := map[fdgrid.Wall]bool{}
	for _, word := range f.walls {
		w, data, err := parseWall(word)
		if err != nil {
			return err
		} else if seen[w] {
			return fmt.Errorf("%v is given twice", w)
		} else if seen[w] = true; !slices.Contains(p.grid.Walls(), w) {
			return fmt.Errorf("a grid with the boundaries %v lacks %v", describeEnds(p.grid), w)
		}
		values, err := f.wallData(data, w, slices.Delete(p.grid.Shape(), w.Axis, w.Axis+1))
		if err == nil && len(values) > 1 {
			values = ownFaces(p.grid, w, values)
		}
		for k := 0; k < len(p.b.columns) && err == nil; k++ {
			err = p.a.(*operators.Elliptic).AddWall(p.b.columns[k], w, values...)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// ownFaces cuts the values of a whole wall to those at this rank's slab.
func ownFaces(g *fdgrid.Grid, w fdgrid.Wall, values []float64) []float64 {
	lo, hi := g.Slab()
	switch planes := g.Shape()[0]; {
	case w.Axis > 0:
		return values[len(values)/planes*lo : len(values)/planes*hi]
	case w.Upper && hi == planes, !w.Upper && lo == 0:
		return values
	}
	return nil
}

// wallData returns a number, or a file's values for a wall of some shape.
func (f *problemFlags) wallData(data string, w fdgrid.Wall, shape []int) ([]float64, error) {
	if isNumber(data) {
		v, _ := parseFloat(data) // one that is out of range is infinite
		return []float64{v}, nil
	}
	field, err := f.readWhole(data, shape)
	if err == nil && len(field.Values) > 1 && !fits(field.Shape, shape) {
		err = fmt.Errorf("%s: %w: it is %s, but %v has %s faces", data, core.ErrShape, core.Shape(field.Shape), w, cmp.Or(core.Shape(shape), "1"))
	}
	return field.Values, err
}
