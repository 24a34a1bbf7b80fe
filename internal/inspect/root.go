package inspect

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/stencil"
)

// leastOrder is that below which an operator's growth tells too little about ⟨ξ⟩.
const leastOrder = 0.25

// Root returns the weights and shift of a Laplacian symbol ⟨ξ⟩², of size about 1,
// for which ⟨ξ⟩^order is proportional to the operator at the waves that measured
// it. For a low or negative order it is the grid's own 1 + ‖ξ‖².
func (m *Average) Root(order float64) (weights []float64, shift float64) {
	weights = make([]float64, len(m.Shape))
	scale := max(m.Shift, 4*slices.Max(m.Weight))
	if order < leastOrder || scale == 0 {
		for a, axis := range m.Axes {
			weights[a] = math.Pow(slices.Min(m.Widths())/axis.Width, 2)
		}
		return weights, stencil.Laplacian{Mesh: m.Mesh, Weight: weights}.Gap()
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
