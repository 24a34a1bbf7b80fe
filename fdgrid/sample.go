package fdgrid

import (
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Sample returns f at the centre of each cell, in C order. Cell i of an axis is
// centred at i·h if the axis is periodic, and at (i+½)·h if it has walls, which
// then lie at 0 and n·h. Cells of varying widths follow one another from the same start.
// f must not keep or change x.
func (g *Grid) Sample(f func(x []float64) float64) []float64 {
	if core.AnyGrid(g) != nil || f == nil {
		return nil
	}
	return sample(g.centres(), f)
}

// sample returns f at each choice of one position for each axis.
func sample(positions [][]float64, f func(x []float64) float64) []float64 {
	size := 1
	for _, along := range positions {
		size *= len(along)
	}
	values, cell, x := vec.New(size), make([]int, len(positions)), make([]float64, len(positions))
	for i := range values {
		for axis, at := range cell {
			x[axis] = positions[axis][at]
		}
		values[i] = f(x)
		for axis := len(cell) - 1; axis >= 0; axis-- {
			if cell[axis]++; cell[axis] < len(positions[axis]) {
				break
			}
			cell[axis] = 0
		}
	}
	return values
}

func (g *Grid) centres() (centres [][]float64) {
	for axis, widths := range g.widths[:g.Dims()] {
		along, first := make([]float64, g.shape[axis]), 0.5
		if g.ends[axis][0].Kind == Periodic {
			first = 0
		}
		for i := range along {
			switch {
			case widths == nil:
				along[i] = (float64(i) + first) * g.spacing[axis]
			case i == 0:
				along[i] = first * widths[0]
			default:
				along[i] = along[i-1] + (widths[i-1]+widths[i])/2
			}
		}
		centres = append(centres, along)
	}
	lo, hi := g.Slab()
	centres[0] = centres[0][lo:hi]
	return centres
}
