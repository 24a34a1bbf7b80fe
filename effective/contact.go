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
	labels, sizes := pieces(m, alpha)
	byIsland, byCell := make([]contact, len(sizes)), make([]contact, m.Size)
	for end, plate := range []contact{mesh.Lower: lowerPlate, mesh.Upper: upperPlate} {
		m.Axes[axis].EachEndCell(end, 0, m.Size, func(_, i int) { byIsland[labels[i]] |= plate })
	}
	if byIsland[0] = 0; m.Peers() != nil {
		shareContacts(env, m, alpha, labels, byIsland)
	}
	env.Range(m.Size, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			byCell[i] = byIsland[labels[i]]
		}
	})
	return byCell
}

// shareContacts carries those of the pieces across the seams.
func shareContacts(env *vec.Env, m *mesh.Mesh, alpha []float64, labels []int32, byPiece []contact) {
	members, count := stencil.Spanning(m, func(i int) int32 { return labels[i] }, openSeam(env, m, alpha))
	touches := make([]float64, 2*count) // by island and plate
	for _, piece := range members {
		touches[2*piece.Island] += float64(byPiece[piece.Label] & lowerPlate)
		touches[2*piece.Island+1] += float64(byPiece[piece.Label] & upperPlate)
	}
	m.Peers().Sum(touches)
	for _, piece := range members {
		byPiece[piece.Label] = contact(min(1, touches[2*piece.Island]))*lowerPlate | contact(min(1, touches[2*piece.Island+1]))*upperPlate
	}
}

// openSeam tells which faces of our lower seam conduct.
func openSeam(env *vec.Env, m *mesh.Mesh, alpha []float64) func(face int) bool {
	below := m.Beyond(env, alpha)[mesh.Lower]
	return func(face int) bool { return alpha[face] > 0 && below[face] > 0 }
}

// pieces labels the conducting parts of our box of cells, with no face around it. It returns their sizes too.
func pieces(m *mesh.Mesh, alpha []float64) (labels []int32, sizes []int) {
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
	return forest.Labels()
}
