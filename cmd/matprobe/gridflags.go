package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
)

// configure gives a grid the boundaries and the spacing of the flags.
func (f *mediumFlags) configure(g *fdgrid.Grid) (*fdgrid.Grid, error) {
	g, err := byAxis(g, f.bc, "boundaries", withEnds)
	if err != nil || f.spacing == "" {
		return g, blame("--bc", err)
	}
	g, err = byAxis(g, f.spacing, "cell widths", f.withWidths)
	return g, blame("--spacing", err)
}

// byAxis changes each axis of a grid by a list with one word for all, or one for each.
func byAxis(g *fdgrid.Grid, list, name string, change func(g *fdgrid.Grid, axis int, word string) (*fdgrid.Grid, error)) (_ *fdgrid.Grid, err error) {
	words, dims := splitList(list), g.Dims()
	if len(words) != 1 && len(words) != dims {
		return nil, fmt.Errorf("%w: %d %s for a grid with %d axes", core.ErrShape, len(words), name, dims)
	}
	for axis := 0; axis < dims && err == nil; axis++ {
		g, err = change(g, axis, words[axis%len(words)])
	}
	return g, err
}

// splitList returns the words between commas, without the spaces around them.
func splitList(list string) []string {
	words, _ := parseList(list, ",", func(word string) (string, error) { return word, nil })
	return words
}

func withEnds(g *fdgrid.Grid, axis int, word string) (*fdgrid.Grid, error) {
	ends, err := parseList(word, "/", fdgrid.ParseEnd)
	if err != nil {
		return nil, blame(fmt.Sprint("axis ", axis), err)
	} else if len(ends) > 2 {
		return nil, fmt.Errorf("axis %d has two ends, and %q names %d", axis, word, len(ends))
	}
	return g.WithEnds(axis, ends[0], ends[len(ends)-1])
}

func (f *mediumFlags) withWidths(g *fdgrid.Grid, axis int, word string) (*fdgrid.Grid, error) {
	if word == "" {
		return nil, fmt.Errorf("%q gives no width for axis %d", f.spacing, axis)
	} else if isNumber(word) {
		h, _ := parseFloat(word) // one that is out of range is infinite
		return g.WithWidths(axis, slices.Repeat([]float64{h}, g.Shape()[axis]))
	}
	field, err := f.readWhole(word, g.Shape()[axis:axis+1])
	if err != nil {
		return nil, fmt.Errorf("axis %d: %q is not a number, nor a file of widths: %w", axis, word, err)
	} else if len(squeeze(field.Shape)) > 1 {
		return nil, fmt.Errorf("%s: %w: the widths of axis %d are %s, not a list", word, core.ErrShape, axis, core.Shape(field.Shape))
	}
	g, err = g.WithWidths(axis, field.Values)
	return g, blame(word, err)
}

func isNumber(word string) bool {
	_, err := parseFloat(word)
	return !errors.Is(err, strconv.ErrSyntax)
}

// describeEnds lists those of each axis, as --bc has them.
func describeEnds(g *fdgrid.Grid) (words []string) {
	for axis := range g.Dims() {
		lower, upper := g.Ends(axis)
		words = append(words, strings.Join(slices.Compact([]string{lower.String(), upper.String()}), "/"))
	}
	return words
}
