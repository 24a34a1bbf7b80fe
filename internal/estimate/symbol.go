package estimate

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// leastOrder is that below which an operator's growth tells too little about ⟨ξ⟩.
const leastOrder = 0.25

// MeanDiagonal returns the diagonal of the Laplacian away from walls.
func (m *Model) MeanDiagonal() float64 { return m.Shift + 2*vec.Sum(m.Weight) }

// Gap returns the least nonzero eigenvalue of a periodic model without its
// shift, or 0 if the grid has one cell.
func (m *Model) Gap() float64 { return gap(m.Shape, m.Weight) }

func gap(shape []int, weights []float64) (least float64) {
	for axis, n := range shape {
		s := 2 * math.Sin(math.Pi/float64(n))
		if value := weights[axis] * s * s; n > 1 && (least == 0 || value < least) {
			least = value
		}
	}
	return least
}

// Root returns the weights and shift of a Laplacian symbol ⟨ξ⟩², of size about 1,
// for which ⟨ξ⟩^order is proportional to the operator at the waves that measured
// it. For a low or negative order it is the grid's own 1 + ‖ξ‖².
func (m *Model) Root(order float64) (weights []float64, shift float64) {
	weights = make([]float64, len(m.Shape))
	scale := max(m.Shift, 4*slices.Max(m.Weight))
	if order < leastOrder || scale == 0 {
		for axis, h := range m.spacing {
			weights[axis] = math.Pow(slices.Min(m.spacing)/h, 2)
		}
		if shift = gap(m.Shape, weights); shift == 0 {
			shift = 1
		}
		return weights, shift
	}
	shift = math.Pow(m.Shift/scale, 2/order)
	for axis, w := range m.Weight {
		weights[axis] = w / scale
		if unit := 2 - 2*math.Cos(wavenumber(m.Shape[axis])); order != 2 && w > 0 {
			weights[axis] = max(0, math.Pow((m.Shift+w*unit)/scale, 2/order)-shift) / unit
		}
	}
	return weights, shift
}
