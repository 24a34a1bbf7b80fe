package main

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// read reads this rank's share of a field within --max-cells, and passes its warnings on.
func (f *mediumFlags) read(path string, s fieldio.ReadSettings) (fieldio.Field, error) {
	var warnings []string
	s.MaxCells, s.Peers, s.Warn = f.maxCells, f.session.peers, func(text string) { warnings = append(warnings, text) }
	field, err := fieldio.Read(path, s)
	if f.sawRaw = f.sawRaw || field.Raw; err == nil {
		for _, text := range warnings {
			f.session.warn("%s: %s", path, text)
		}
	}
	return field, err
}

// readFor reads a field for a known shape. A reader that is told the shape would pour a transposed table
// into it, so it is told only if the file does not stand alone, as a raw one or a wrapped list does not.
func (f *mediumFlags) readFor(path string, shape []int, share func(array []int, cells int) peers.Layout) (fieldio.Field, error) {
	field, err := f.read(path, fieldio.ReadSettings{DType: f.dtype, Share: share})
	if err != nil && len(shape) > 0 {
		return f.read(path, fieldio.ReadSettings{Shape: shape, DType: f.dtype, Share: share})
	}
	return field, err
}

// evenly shares an array that does not lie on the grid.
func (f *mediumFlags) evenly(_ []int, cells int) peers.Layout {
	return peers.Even(f.session.peers, cells)
}

// readWhole is readFor for the values of an axis or a wall, which are few enough for each rank to have them all.
func (f *mediumFlags) readWhole(path string, shape []int) (fieldio.Field, error) {
	field, err := f.readFor(path, shape, f.evenly)
	return fieldio.Field{Shape: field.Shape, Values: peers.Concat(f.session.peers, field.Values)}, err
}

// readLike reads a field that must be finite and fit the unknowns of p.
func (f *problemFlags) readLike(p *problem, path, name string) (fieldio.Field, error) {
	field, err := f.readFinite(p, path, name)
	if err == nil && !fits(field.Shape, p.shape) {
		err = misfit(p, path, name, field.Shape)
	}
	return field, err
}

func (f *problemFlags) readFinite(p *problem, path, name string) (fieldio.Field, error) {
	field, err := f.readFor(path, p.shape, func(array []int, cells int) peers.Layout {
		switch count, leading := p.vectorsIn(array); {
		case count == 0:
			return f.evenly(array, cells)
		case leading:
			return mesh.LayoutOf(p.grid)
		default:
			return mesh.LayoutOf(p.grid).Scaled(count, 1)
		}
	})
	if err != nil {
		return field, err
	}
	shape := field.Shape
	if fits(shape, p.shape) {
		shape = p.shape
	}
	if cell, v := field.Earliest(vec.Default.FirstNonFinite(field.Values)); cell >= 0 {
		err = fmt.Errorf("%s: %w: %s is %v at %s", path, core.ErrNotFinite, name, v, core.Place(cell, shape))
	}
	return field, err
}

func misfit(p *problem, path, name string, shape []int) error {
	want := "the coefficient is " + core.Shape(p.shape)
	if p.grid == nil {
		want = fmt.Sprintf("the matrix is %[1]dx%[1]d and has no --shape", p.shape[0])
	} else if p.stored {
		want = "--shape is " + core.Shape(p.shape)
	}
	return fmt.Errorf("%s: %w: %s is %s, but %s", path, core.ErrShape, name, core.Shape(shape), want)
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
