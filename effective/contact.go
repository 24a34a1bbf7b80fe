package effective

import (
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A contact is the set of plates that a conducting path joins a cell to.
type contact uint8

const (
	lowerPlate contact = 1 << mesh.Lower
	upperPlate contact = 1 << mesh.Upper
	bothPlates         = lowerPlate | upperPlate
)

// contacts returns that of each cell, for plates at the ends of an axis.
func contacts(env *vec.Env, m *mesh.Mesh, axis int, alpha []float64) []contact {
	forest := stencil.NewForest(m.Size)
	for a := len(m.Axes) - 1; a >= 0; a-- {
		stride, period := m.Axes[a].Stride, m.Axes[a].Period()
		for first := 0; first < m.Size; first += period {
			for i := first; i < first+period-stride; i++ {
				if alpha[i] > 0 && alpha[i+stride] > 0 {
					forest.Join(i, i+stride)
				}
			}
		}
	}
	for i, v := range alpha {
		if v == 0 {
			forest.Ground(i) // so that the insulators share the label 0
		}
	}
	labels, sizes := forest.Labels()
	byIsland, byCell := make([]contact, len(sizes)), make([]contact, m.Size)
	for end, plate := range []contact{mesh.Lower: lowerPlate, mesh.Upper: upperPlate} {
		m.Axes[axis].EachEndCell(end, 0, m.Size, func(_, i int) { byIsland[labels[i]] |= plate })
	}
	byIsland[0] = 0
	env.Range(m.Size, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			byCell[i] = byIsland[labels[i]]
		}
	})
	return byCell
}
