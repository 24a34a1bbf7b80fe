package main

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// read reads a field within --max-cells, and passes its warnings on.
func (f *mediumFlags) read(path string, s fieldio.ReadSettings) (fieldio.Field, error) {
	var warnings []string
	s.MaxCells, s.Warn = f.maxCells, func(text string) { warnings = append(warnings, text) }
	field, err := fieldio.Read(path, s)
	if f.sawRaw = f.sawRaw || field.Raw; err == nil {
		for _, text := range warnings {
			f.warn("%s: %s", path, text)
		}
	}
	return field, err
}

// readFor reads a field for a known shape. A reader that is told the shape would pour a transposed table
// into it, so it is told only if the file does not stand alone, as a raw one or a wrapped list does not.
func (f *mediumFlags) readFor(path string, shape []int) (fieldio.Field, error) {
	field, err := f.read(path, fieldio.ReadSettings{DType: f.dtype})
	if err != nil && len(shape) > 0 {
		return f.read(path, fieldio.ReadSettings{Shape: shape, DType: f.dtype})
	}
	return field, err
}

// readLike reads a field that must be finite and fit the unknowns of p.
func (f *problemFlags) readLike(p *problem, path, name string) ([]float64, error) {
	field, err := f.readFinite(p, path, name)
	if err == nil && !fits(field.Shape, p.shape) {
		err = misfit(p, path, name, field.Shape)
	}
	return field.Values, err
}

func (f *problemFlags) readFinite(p *problem, path, name string) (fieldio.Field, error) {
	field, err := f.readFor(path, p.shape)
	if err != nil {
		return field, err
	}
	shape := field.Shape
	if fits(shape, p.shape) {
		shape = p.shape
	}
	return field, blame(path, core.Finite(vec.Default, name, field.Values, shape))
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
