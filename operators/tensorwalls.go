package operators

import (
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// insulate makes the flux vanish on Neumann walls, and not merely ∂u/∂n. At each
// corner of a cell that lies on such a wall, the normal derivative takes the value
// of least energy, which leaves a Schur complement of ρ for the other axes.
func insulate(t *stencil.Tensor) *stencil.Tensor {
	axes := t.Axes
	lost := make([]map[int]float64, len(axes)) // the part of each face's weight
	for b := range lost {
		lost[b] = map[int]float64{}
	}
	for i := range insulatedCells(t.Mesh) {
		var rho [3]float64
		for p, cross := range t.Cross {
			rho[p] = cross[i]
		}
		var share [3]float64 // of the corners that lie on a Neumann wall of each axis
		for a, axis := range axes {
			share[a] = float64(axis.Walls(i, mesh.Neumann)) / 2
		}
		for b, axis := range axes {
			a, c := (b+1)%3, (b+2)%3
			p, q, r := rho[stencil.Pair(a, b)], rho[stencil.Pair(b, c)], rho[stencil.Pair(a, c)]
			loss := share[a]*(1-share[c])*p*p + share[c]*(1-share[a])*q*q + share[a]*share[c]*(p*p+q*q-2*p*q*r)/(1-r*r)
			lower, _ := t.Neighbours(i, b)
			lost[b][lower] += loss / 2
			lost[b][i] += loss / 2
			for end, terms := range t.Faces.Walls[b] {
				if terms != nil {
					axis.EachEndCell(end, i, i+1, func(face, _ int) { terms[face] -= loss * terms[face] })
				}
			}
			if len(axes) == 3 {
				t.Cross[stencil.Pair(a, c)][i] -= share[b] * p * q
			}
		}
	}
	for b, faces := range lost {
		for i, loss := range faces {
			t.Faces.Weight[b][i] *= 1 - loss
		}
	}
	return t
}

// insulatedCells returns the cells at Neumann walls. Their order is of no account,
// as a face sums only two terms.
func insulatedCells(m *mesh.Mesh) map[int]bool {
	cells := map[int]bool{}
	for _, axis := range m.Axes {
		for end, kind := range axis.Ends {
			if kind == mesh.Neumann {
				axis.EachEndCell(end, 0, m.Size, func(_, i int) { cells[i] = true })
			}
		}
	}
	return cells
}
