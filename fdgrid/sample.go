package fdgrid

import (
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Sample returns f at the centre of each cell, in C order. Cell i of an axis is
// centred at i·h if the axis is periodic, and at (i+½)·h if it has walls, which
// then lie at 0 and n·h. f must not keep or change x.
func (g *Grid) Sample(f func(x []float64) float64) []float64 {
	if core.Grid(g) != nil || f == nil {
		return nil
	}
	values := vec.New(g.Size())
	cell, x := make([]int, g.Dims()), make([]float64, g.Dims())
	for i := range values {
		for axis, at := range cell {
			x[axis] = g.centre(axis, at)
		}
		values[i] = f(x)
		for axis := len(cell) - 1; axis >= 0; axis-- {
			if cell[axis]++; cell[axis] < g.shape[axis] {
				break
			}
			cell[axis] = 0
		}
	}
	return values
}

func (g *Grid) centre(axis, i int) float64 {
	if g.boundaries[axis] == Periodic {
		return float64(i) * g.spacing[axis]
	}
	return (float64(i) + 0.5) * g.spacing[axis]
}
