package medium

import (
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// findWalls gives walls to each axis that the operator does not wrap around.
// They are Dirichlet walls if the row sums stand out there.
func (m *Medium) findWalls() {
	boundaries, extra := m.Grid.Boundaries(), m.Faces.Extra
	for axis := range m.Faces.Shape {
		w := func(i int) float64 { return m.Faces.At(axis, i) }
		var wrap, inner, excess float64
		if m.Faces.Shape[axis] == 1 {
			boundaries[axis] = fdgrid.Periodic // any walls are a shift
			continue
		}
		if w(m.Faces.Size()-1) > 0 {
			boundaries[axis] = fdgrid.Periodic
			continue
		}
		m.Faces.EachEnd(axis, func(first, last, stride int) {
			wrap, inner = wrap+w(last), inner+w(first)+w(last-stride)
			if extra != nil {
				excess += extra[first] + extra[last] - extra[first+stride] - extra[last-stride]
			}
		})
		switch {
		case wrap > 0:
			boundaries[axis] = fdgrid.Periodic
		case excess > inner/4:
			boundaries[axis] = fdgrid.Dirichlet
		case boundaries[axis] == fdgrid.Periodic || extra == nil:
			boundaries[axis] = fdgrid.Neumann
		}
	}
	m.Grid, _ = m.Grid.WithBoundaries(boundaries...) // one valid boundary an axis
}

// EachWall visits each cell at a wall, once for each of its walls, with the weight of its opposite face.
func (m *Medium) EachWall(visit func(i, axis int, opposite float64)) {
	for axis := range m.Faces.Shape {
		w := func(i int) float64 { return m.Faces.At(axis, i) }
		if m.Mean.Kinds[axis] != fft.Periodic {
			m.Faces.EachEnd(axis, func(first, last, stride int) {
				visit(first, axis, w(first))
				visit(last, axis, w(last-stride))
			})
		}
	}
}

// Shift returns σ without the terms of the walls, or nil if it is 0. A cell at a
// Dirichlet wall takes the value of the next cell inward.
func (m *Medium) Shift() []float64 {
	switch {
	case m.Mean.Shift == 0:
		return nil
	case !slices.Contains(m.Mean.Kinds, fft.Sine):
		return m.Faces.Extra
	}
	shift := vec.New(m.Faces.Size())
	vec.Copy(shift, m.Faces.Extra)
	for axis, n := range m.Mean.Shape {
		if m.Mean.Kinds[axis] == fft.Sine {
			m.Faces.EachEnd(axis, func(first, last, stride int) {
				if shift[first], shift[last] = shift[first+stride], shift[last-stride]; n == 2 {
					shift[first], shift[last] = m.Mean.Shift, m.Mean.Shift
				}
			})
		}
	}
	return shift
}

// Relative returns the mean conductance of each cell's faces, over that of the
// mean Laplacian. A wall counts as the face opposite.
func (m *Medium) Relative() []float64 {
	relative, total := vec.Borrow(m.Faces.Size()), 2*vec.Sum(m.Mean.Weight)
	if total == 0 {
		return slices.Repeat([]float64{1}, len(relative))
	}
	m.Faces.WeightSums(relative, 1/total)
	m.EachWall(func(i, _ int, opposite float64) { relative[i] += opposite / total })
	return relative
}

func (m *Medium) periodic(axis int) bool { return m.Mean.Kinds[axis] == fft.Periodic }

func (m *Medium) atWall(i int) bool {
	for axis := range m.Mean.Shape {
		if lower, upper := m.Faces.Neighbours(i, axis); !m.periodic(axis) && (lower > i || upper < i) {
			return true
		}
	}
	return false
}

// Gap returns the least eigenvalue above 0 of the mean Laplacian without its shift.
func (m *Medium) Gap() float64 {
	bare := m.Mean
	bare.Shift = 0
	least, _ := bare.Bounds()
	return least
}

// NearlySingular reports whether only a slight shift keeps the constants out of the null space.
func (m *Medium) NearlySingular(s *Survey) bool {
	return m.Mean.Shift > 0 && m.Faces.Size() > 1 && !slices.Contains(m.Mean.Kinds, fft.Sine) &&
		max(m.Mean.Shift, s.GreatestShift) < m.Gap()/4
}
