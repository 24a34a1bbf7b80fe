package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/figure"
)

// platesPanels draws copies of the medium and of the potential, in which insulating cells are blank.
func platesPanels(m medium, axis int, potential []float64) []figure.Panel {
	shape, caption := m.grid.Shape(), ""
	if axis == 0 && len(squeeze(shape)) == 3 { // the usual slice would lie parallel to the plates
		m.alpha, potential = acrossAxis1(shape, m.alpha), acrossAxis1(shape, potential)
		caption, shape[1] = fmt.Sprintf(", slice %d of axis 1", shape[1]/2), 1
		m.grid, _ = fdgrid.New(shape...) // part of a valid grid
	}
	v := viewOf(shape, potential)
	v.values, v.caption = slices.Clone(v.values), v.caption+caption
	for i, alpha := range viewOf(shape, m.alpha).values {
		if alpha == 0 {
			v.values[i] = math.NaN()
		}
	}
	return []figure.Panel{mediumPanel(m), v.panel(fmt.Sprint("Potential along axis ", axis))}
}

// acrossAxis1 returns the middle slice of a 3-D field across axis 1.
func acrossAxis1(shape []int, values []float64) (slice []float64) {
	for i := range shape[0] {
		slice = append(slice, values[(i*shape[1]+shape[1]/2)*shape[2]:][:shape[2]]...)
	}
	return slice
}
