package inspect

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// withNearestKinds returns the same operator, terms and all, on a mesh whose ends some transform has.
func withNearestKinds(f *stencil.Faces) *stencil.Faces {
	nearest := *f
	for a, axis := range f.Axes {
		for end, kind := range axis.Ends {
			if kind != mesh.Robin {
				continue
			}
			// As a Neumann wall it upsets only the few smoothest modes, which CG soon finds.
			if s := strength(f, a, end); s < 0.5 && s*biot(f, s) < 8 {
				axis.Ends[end] = mesh.Neumann
			}
		}
		ends := axis.BasisEnds()
		nearest.Mesh = nearest.WithEnds(a, ends[mesh.Lower], ends[mesh.Upper])
	}
	return &nearest
}

// strength returns the terms of a wall over the weights of the opposite faces: 2 for a Dirichlet wall.
func strength(f *stencil.Faces, a, end int) float64 {
	axis, terms := f.Axes[a], f.Walls[a][end]
	if terms == nil {
		return 0
	}
	var sum, opposite float64
	axis.EachEndCell(end, 0, f.Size, func(face, i int) {
		if !atOtherWall(f.Mesh, i, a) {
			sum, opposite = sum+terms[face], opposite+f.Opposite(a, end, i)
		}
	})
	peers.Add(f.Peers(), &sum, &opposite)
	if opposite == 0 {
		return 2
	}
	return sum / opposite
}

// biot returns βL/α for a wall of a strength below 2, which is 1/(½ + α/βh). L is the longest side.
func biot(f *stencil.Faces, strength float64) float64 {
	return float64(slices.Max(f.Whole().Shape)) * strength / (1 - strength/2)
}

// misfits returns for each axis the condition number that comes of taking its walls for their
// kinds. A strength that is off by no more than the jumps of the medium does not count.
func (m *Medium) misfits(jump float64) [3]float64 {
	conds := [3]float64{1, 1, 1}
	for a, axis := range m.Faces.Axes {
		for end, kind := range axis.Ends {
			if conds[a] = max(conds[a], m.rim(a, end, jump)); m.Faces.Walls[a][end] == nil {
				continue
			}
			// A wave exp(iκy − κx) from the wall has the energy κ + β/α, and κ ≥ π/L.
			if s := min(2, strength(m.Faces, a, end)); kind == mesh.Neumann {
				conds[a] = max(conds[a], 1+biot(m.Faces, s)/math.Pi)
			} else if ratio := s / (1 - kind.Ghost()); ratio > 0 && max(ratio, 1/ratio) > min(2, 1.001*jump) {
				conds[a] = max(conds[a], min(max(ratio, 1/ratio), float64(slices.Max(m.Mean.Shape))))
			}
		}
	}
	return conds
}

// rim returns the factor by which the faces along a wall are weaker than those of the next layer, if
// the jumps of the medium do not explain it, or else 1. It is 2 for the half cells of a wall on nodes.
func (m *Medium) rim(a, end int, jump float64) float64 {
	f, axis := m.Faces, m.Mean.Axes[a]
	if axis.Wraps() || axis.Cells < 3 {
		return 1
	}
	along := func(depth int) (sum float64) {
		f.EachLayerCell(a, end, depth, func(i int) {
			for b := range f.Axes {
				if b != a && f.Axes[b].Seams[mesh.Upper] {
					sum += f.Beside(b, mesh.Upper, i)
				} else if b != a {
					sum += f.At(b, i)
				}
			}
		})
		return sum
	}
	outer, inner := along(0), along(1)
	peers.Add(f.Peers(), &outer, &inner)
	if outer > 0 && inner > max(1.5, jump)*outer {
		return inner / outer
	}
	return 1
}

// hasHalfCells reports whether any wall has such a rim.
func (m *Medium) hasHalfCells(jump float64) bool {
	for a := range m.Faces.Axes {
		if max(m.rim(a, mesh.Lower, jump), m.rim(a, mesh.Upper, jump)) > 1 {
			return true
		}
	}
	return false
}

// Leaks reports whether a wall that the transforms take for a Neumann wall has terms.
func (m *Medium) Leaks() bool { return m.leaks }

func (m *Medium) findLeaks() bool {
	for a, axis := range m.Faces.Axes {
		for end, terms := range m.Faces.Walls[a] {
			if axis.Ends[end] == mesh.Neumann && terms != nil && m.Faces.Peers().Any(simd.Sum(terms) > 0) {
				return true
			}
		}
	}
	return false
}
