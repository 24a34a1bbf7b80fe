package inspect

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// findWalls completes faces that probes have read, given their row sums, which it overwrites.
// Each axis that the operator does not wrap around gets walls. The row sums tell the kind
// of each, and where they cannot, the user's grid does.
func findWalls(env *vec.Env, f *stencil.Faces, sums []float64) {
	for a, axis := range f.Whole().Axes {
		wraps, ends := axis.Cells == 1, axis.Ends
		f.WithEnds(a, mesh.Neumann, mesh.Neumann).EachLayerCell(a, mesh.Upper, 0, func(last int) { wraps = wraps || f.Weight[a][last] > 0 })
		if f.Peers().Any(wraps) {
			ends = [2]mesh.Kind{mesh.Periodic, mesh.Periodic}
		} else if axis.Wraps() || sums == nil {
			ends = [2]mesh.Kind{mesh.Neumann, mesh.Neumann}
		}
		f.Mesh = f.WithEnds(a, ends[mesh.Lower], ends[mesh.Upper])
	}
	f.CutSeams(env)
	for a, axis := range f.Whole().Axes {
		if !axis.Wraps() && axis.Cells > 2 && sums != nil {
			f.Mesh = f.WithEnds(a, kindOfEnd(f, sums, a, mesh.Lower), kindOfEnd(f, sums, a, mesh.Upper))
		}
	}
	splitRowSums(env, f, sums, f.Opposite)
}

// kindOfEnd reads a wall from what the row sums of its cells have beyond those of the next layer.
func kindOfEnd(f *stencil.Faces, sums []float64, a, end int) mesh.Kind {
	axis := f.Axes[a]
	given, next, third := axis.Ends[end], f.Layer(sums, a, end, 1), f.Layer(sums, a, end, 2)
	var inner, excess, shift, variation float64
	axis.EachEndCell(end, 0, f.Size, func(face, i int) {
		if !atOtherWall(f.Mesh, i, a) {
			inner, excess, shift = inner+f.Opposite(a, end, i), excess+sums[i]-next[face], shift+next[face]
			variation += math.Abs(next[face] - third[face])
		}
	})
	if peers.Add(f.Peers(), &inner, &excess, &shift, &variation); f.Whole().Shape[a] == 3 { // the third layer is at the other wall
		variation = shift
	}
	// The wall's term is twice the weight of the opposite face if it lies on the outer face, and once if on a node.
	switch {
	case excess > 1.5*inner || excess > 1.2*inner && given == mesh.Dirichlet:
		return mesh.Dirichlet
	case excess > 0.7*inner:
		return mesh.NodeDirichlet
	case excess > inner/4 || excess > 4*variation+100*probedRounding*(inner+shift):
		return mesh.Robin
	case shift < inner/4: // too little to hide a wall
		return mesh.Neumann
	}
	return given
}

// atOtherWall reports whether cell i lies at a wall of another axis than the given one, so that
// its row sum tells little of this one. Axes with no cell between their walls do not count.
func atOtherWall(m *mesh.Mesh, i, axis int) bool {
	axes, cell := m.Whole().Axes, m.Offset()+i
	for a := range axes {
		if other := &axes[a]; a != axis && !other.Wraps() && other.Cells > 2 {
			if at := cell / other.Stride % other.Cells; at == 0 || at == other.Cells-1 {
				return true
			}
		}
	}
	return false
}

// splitRowSums shares out row sums, which it overwrites, between the walls of f and its
// shift. A wall takes what its cell has beyond the next one inward. Where the shift would drown
// that, or the axis is too short, it takes what the weight of the opposite face would give it,
// if its kind tells that.
func splitRowSums(env *vec.Env, f *stencil.Faces, sums []float64, weight func(axis, end, i int) float64) {
	for a, axis := range f.Axes {
		cells := f.Whole().Shape[a]
		for end, kind := range axis.Ends {
			if !kind.Grounds() || cells == 1 {
				continue
			}
			terms, next := make([]float64, f.WallFaces(a, end)), f.Layer(sums, a, end, 1)
			axis.EachEndCell(end, 0, f.Size, func(face, i int) {
				shift := min(sums[i], next[face])
				term := (1 - kind.Ghost()) * weight(a, end, i)
				if kind != mesh.Robin && (cells == 2 || next[face] > term && !atOtherWall(f.Mesh, i, a)) {
					shift = max(0, sums[i]-term)
				}
				terms[face], sums[i] = sums[i]-shift, shift
			})
			f.Walls[a][end] = terms
		}
	}
	if env.MaxAbs(sums) > 0 {
		f.Shift = sums
	}
}

// withoutThinWalls returns the same operator with each axis of one cell periodic. Any
// terms of its walls are in every cell, and so a shift.
func withoutThinWalls(env *vec.Env, f *stencil.Faces) *stencil.Faces {
	thick := *f
	for a, axis := range f.Whole().Axes {
		if axis.Cells > 1 {
			continue
		}
		for _, terms := range f.Walls[a] {
			if terms != nil && thick.Shift != nil {
				terms = slices.Clone(terms)
				env.AddScaled(terms, 1, thick.Shift)
			}
			if terms != nil {
				thick.Shift = terms
			}
		}
		thick.Mesh, thick.Walls[a] = thick.WithEnds(a, mesh.Periodic, mesh.Periodic), [2][]float64{}
	}
	return &thick
}

// EachWall visits each cell at a wall, once for each of its walls. It gives the weight of the
// cell's opposite face, and the term that the wall would have for each unit of weight.
func (m *Medium) EachWall(visit func(i, axis int, opposite, term float64)) {
	for a, axis := range m.Faces.Axes {
		for end, kind := range axis.Ends {
			if kind != mesh.Periodic {
				axis.EachEndCell(end, 0, m.Faces.Size, func(_, i int) { visit(i, a, m.Faces.Opposite(a, end, i), 1-kind.Ghost()) })
			}
		}
	}
}

// openWalls returns for each axis the greatest share of a grounding wall's faces that have next to no term. No transform suits such a wall.
func (m *Medium) openWalls() (shares [3]float64) {
	for a, axis := range m.Faces.Axes {
		for end, terms := range m.Faces.Walls[a] {
			if terms == nil || m.Mean.Shape[a] < 3 || !axis.Ends[end].Grounds() {
				continue
			}
			open, least := 0, 0.1*min(1, 4*strength(m.Faces, a, end))
			axis.EachEndCell(end, 0, m.Faces.Size, func(face, i int) {
				if !atOtherWall(m.Faces.Mesh, i, a) && terms[face] < least*m.Faces.Opposite(a, end, i) {
					open++
				}
			})
			shares[a] = max(shares[a], float64(peers.Total(m.Faces.Peers(), open))/float64(m.Mean.Size/m.Mean.Shape[a]))
		}
	}
	return shares
}

// Relative returns the mean conductance of each cell's faces, over that of the
// mean Laplacian. A wall counts as the face opposite.
func (m *Medium) Relative(env *vec.Env) []float64 {
	total := 2 * simd.Sum(m.Mean.Weight)
	if total == 0 {
		return slices.Repeat([]float64{1}, m.Faces.Size)
	}
	relative := env.Borrow(m.Faces.Size)
	m.Faces.WeightSums(env, relative, 1/total)
	m.EachWall(func(i, _ int, opposite, _ float64) { relative[i] += opposite / total })
	return relative
}

func atWall(m *mesh.Mesh, i int) bool {
	for a, axis := range m.Axes {
		if lower, upper := m.Neighbours(i, a); !axis.Wraps() && (lower > i || upper < i) {
			return true
		}
	}
	return false
}

// NearlySingular reports whether only a slight shift, or walls that the transforms take for
// Neumann walls, keep the constants out of the null space.
func (m *Medium) NearlySingular() bool {
	return (m.Mean.Shift > 0 || m.Leaks()) && m.Mean.Size > 1 && !m.Faces.Grounded() && max(m.Mean.Shift, m.Survey.GreatestShift) < m.Mean.Gap()/4
}

// Indefinite reports whether a negative shift outweighs the smoothest mode.
func (m *Medium) Indefinite() bool { return m.Deficit > m.Mean.Gap() && !m.Mixed() }

// Mixed reports large row sums of both signs, as a matrix has whose unknowns are scaled. The faces are then no model of it.
func (m *Medium) Mixed() bool { return m.Deficit > m.Mean.Gap() && 2*m.Deficit <= m.Mean.Shift }
