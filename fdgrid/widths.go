package fdgrid

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
)

// WithWidths returns the grid with one width for each cell along an axis.
func (g *Grid) WithWidths(axis int, widths []float64) (*Grid, error) {
	if err := g.checkAxis(axis); err != nil {
		return nil, err
	}
	if len(widths) != g.shape[axis] {
		return nil, fmt.Errorf("%w: %d widths for axis %d, which has %d cells", core.ErrShape, len(widths), axis, g.shape[axis])
	}
	var mean float64
	for i, h := range widths {
		if mean += h / float64(len(widths)); !validWidth(h) {
			return nil, fmt.Errorf("%w: the width of cell %d on axis %d is %v, want 1e-150 to 1e150", core.ErrInvalid, i, axis, h)
		}
	}
	other := *g
	other.spacing, other.widths[axis] = g.Spacing(), slices.Clone(widths)
	if other.spacing[axis] = mean; slices.Min(widths) == slices.Max(widths) {
		other.spacing[axis], other.widths[axis] = widths[0], nil
	}
	return &other, nil
}

// validWidth reports whether 1/h² is a normal number.
func validWidth(h float64) bool { return h >= 1e-150 && h <= 1e150 }

// Widths returns that of each cell along an axis, or nil if the grid lacks it.
func (g *Grid) Widths(axis int) []float64 {
	if g.checkAxis(axis) != nil {
		return nil
	} else if g.widths[axis] == nil {
		return slices.Repeat(g.spacing[axis:axis+1], g.shape[axis])
	}
	return slices.Clone(g.widths[axis])
}

// IsUniform reports whether all the cells have one size.
func (g *Grid) IsUniform() bool {
	return !slices.ContainsFunc(g.widths[:], func(widths []float64) bool { return widths != nil })
}
