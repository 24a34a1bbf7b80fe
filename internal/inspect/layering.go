package inspect

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/stencil"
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
func (m *Medium) layering(f *stencil.Window, open, misfits [3]float64) Layering {
	best := Layering{Axis: -1, Contrast: math.Inf(1)}
	if f.Periodic() {
		return best
	}
	group, sample, gap := m.Faces.Peers(), sampledRows(f.Size), m.Mean.Gap()
	references := make([]float64, 4*len(sample))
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
		// The terms of each cell are its weights, and last its shift.
		terms := func(i int) (t [4]float64) {
			for a := range f.Axes {
				t[a] = f.At(a, i)
			}
			if m.Faces.Shift != nil {
				t[3] = f.Shift(i) + gap
			}
			return t
		}
		clear(references)
		for k, i := range sample {
			if j := centre + i/axis.Stride%axis.Cells*axis.Stride; f.Has(j) {
				*(*[4]float64)(references[4*k:]) = terms(j)
			}
		}
		group.Sum(references)
		least, most := 1.0, 1.0
		for k, i := range sample {
			if !f.Has(i) {
				continue
			}
			for a, v := range terms(i) {
				if reference := references[4*k+a]; v != reference && (a == 3 || i/f.Axes[a].Stride%f.Shape[a] < f.Axes[a].InnerFaces()) {
					least, most = min(least, v/reference), max(most, v/reference)
				}
			}
		}
		others, unfit := open, misfits
		if (open[line] > 0 || misfits[line] > 1) && isEven(group, m.Faces.Walls[line]) {
			others[line], unfit[line] = 0, 1
		}
		found := Layering{line, group.Greatest(most) / group.Least(least), slices.Max(others[:]), slices.Max(unfit[:])}
		if best.Axis < 0 || found.Open < best.Open || found.Open == best.Open && found.Contrast*found.Misfit < best.Contrast*best.Misfit/1.01 {
			best = found
		}
	}
	return best
}

// isEven reports whether each of two walls has a term on nearly all of its faces, or on nearly none.
func isEven(group *peers.Group, walls [2][]float64) bool {
	for _, terms := range walls {
		if terms != nil {
			sorted := slices.Sorted(slices.Values(sampleOfWall(group, terms)))
			if sorted[len(sorted)/10] < 1e-3*sorted[len(sorted)*9/10] {
				return false
			}
		}
	}
	return true
}

// sampleOfWall returns its terms, or among peers an even sample of those of a large one.
func sampleOfWall(group *peers.Group, terms []float64) (sample []float64) {
	if group == nil {
		return terms
	}
	for i, step := 0, 1+peers.Total(group, len(terms))>>16; i < len(terms); i += step {
		sample = append(sample, terms[i])
	}
	return peers.Concat(group, sample)
}
