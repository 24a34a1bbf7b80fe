package inspect

import (
	"math"
	"slices"
)

// A Layering tells how near a medium is to one that varies along a single axis with walls.
type Layering struct {
	// Axis is the best one, or −1 if none has walls.
	Axis int
	// Contrast is that of the conductances, relative to those on one line along the axis.
	Contrast float64
	// Open and Misfit are as in [Survey], for the walls that the layers do not have exactly.
	Open, Misfit float64
}

// layering compares a fixed sample of cells with the same layer's cell on the central line.
func (m *Medium) layering(open, misfits [3]float64) Layering {
	best, f := Layering{Axis: -1, Contrast: math.Inf(1)}, m.Faces
	for line, axis := range f.Axes {
		if axis.Wraps() {
			continue
		}
		centre := 0
		for a, other := range f.Axes {
			if a != line {
				centre += (other.Cells - 1) / 2 * other.Stride
			}
		}
		least, most := 1.0, 1.0
		compare := func(v, reference float64) {
			if v != reference {
				least, most = min(least, v/reference), max(most, v/reference)
			}
		}
		for _, i := range sampledRows(f.Size) {
			j := centre + i/axis.Stride%axis.Cells*axis.Stride
			for a, other := range f.Axes {
				if i/other.Stride%other.Cells < other.InnerFaces() {
					compare(f.At(a, i), f.At(a, j))
				}
			}
			if f.Shift != nil {
				compare(f.Shift[i]+m.Mean.Gap(), f.Shift[j]+m.Mean.Gap())
			}
		}
		others, unfit := open, misfits
		if (open[line] > 0 || misfits[line] > 1) && isEven(f.Walls[line]) {
			others[line], unfit[line] = 0, 1
		}
		found := Layering{line, most / least, slices.Max(others[:]), slices.Max(unfit[:])}
		if best.Axis < 0 || found.Open < best.Open || found.Open == best.Open && found.Contrast*found.Misfit < best.Contrast*best.Misfit/1.01 {
			best = found
		}
	}
	return best
}

// isEven reports whether each of two walls has a term on nearly all of its faces, or on nearly none.
func isEven(walls [2][]float64) bool {
	for _, terms := range walls {
		if terms != nil {
			sorted := slices.Sorted(slices.Values(terms))
			if sorted[len(terms)/10] < 1e-3*sorted[len(terms)*9/10] {
				return false
			}
		}
	}
	return true
}
