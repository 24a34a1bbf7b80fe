// Package layers is the family that inverts the mean of an operator over the planes across one
// axis: by transforms along the other axes, and a tridiagonal solve along that one. It is exact
// for a layered medium, and for a grid that is stretched along one axis, whatever its two walls.
package layers

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/family/green"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A Plan holds the transforms of a mesh, for the line axis of its last fill.
type Plan struct {
	mesh   *mesh.Mesh
	single bool
	axis   int
	narrow *fft.Transform[float32]
	wide   *fft.Transform[float64]
}

// NewPlan returns the plan of a mesh. With single, it works in float32 where that is safe.
func NewPlan(m *mesh.Mesh, single bool) *Plan { return &Plan{mesh: m, single: single} }

// Fill returns the pseudoinverse of the layered operator that is nearest to a diffusion.
func (p *Plan) Fill(s *inspect.Subject) (*family.Inverse, error) {
	m, err := s.Medium()
	if err != nil {
		return nil, err
	}
	axis := m.Survey.Layering.Axis
	if axis < 0 {
		return nil, core.Unsuited("it needs an axis with walls")
	} else if ranks := s.Peers.Size(); ranks > 2*m.Mean.Shape[axis] { // as a few would hold the whole field
		return nil, core.Unsuited("%d ranks cannot share the %d layers of axis %d", ranks, m.Mean.Shape[axis], axis)
	} else if axis != p.axis {
		p.axis, p.narrow, p.wide = axis, nil, nil
	}
	system := meansOfPlanes(s.Env, m, axis)
	if !connected(system, m.Mean.Mesh, axis) {
		return nil, core.Unsuited("a whole layer does not conduct")
	}
	single := green.NewPlan(p.mesh, p.single).Single(m)
	if m.NearlySingular() && m.Leaks() { // the system has the constants, whose eigenvalue may be too small for float32
		_, most := m.Mean.Bounds()
		single = single && most < 2e7*green.Ground(s.Env, m)/float64(m.Mean.Size)
	}
	var apply product
	if single && m.Mean.Size > m.Mean.Shape[axis] { // one line alone is solved in float64
		apply = newProduct(s.Env, &p.narrow, p.mesh, axis, system)
	} else {
		apply = newProduct(s.Env, &p.wide, p.mesh, axis, system)
	}
	c := &family.Inverse{
		Traits: family.Definite(single), Apply: core.Infallible(apply),
		Details: func() string { return fmt.Sprintf("tridiagonal along axis %d", axis) },
	}
	if m.Leaks() {
		return c, nil
	}
	return green.WithConstants(s.Env, m, c), nil
}

// meansOfPlanes averages each term of a medium over the planes across an axis.
func meansOfPlanes(env *vec.Env, m *inspect.Medium, line int) fft.Tridiagonal {
	f, whole, axis := m.Faces, m.Mean.Mesh, m.Mean.Axes[line]
	mean := func(faces int, terms func(room []float64, lo int) []float64) []float64 {
		sums := par.ReduceRange(env.Team, f.Size, func(lo, hi int) []float64 {
			room := env.Borrow(hi - lo)
			defer env.Return(room)
			return sumsByPlane(terms(room, lo), axis, f.Offset()+lo)
		}, func(a, b []float64) []float64 { return floats.AddTo(a, a, b) })
		env.Peers.Sum(sums)
		floats.Scale(float64(axis.Cells)/float64(max(1, faces)), sums)
		return sums
	}
	t := fft.Tridiagonal{Ground: make([]float64, axis.Cells), Across: make([][]float64, len(f.Axes))}
	for a, other := range whole.Axes {
		faces := whole.Size
		if a != line {
			faces = whole.Size / other.Cells * other.InnerFaces()
		}
		t.Across[a] = mean(faces, func(room []float64, lo int) []float64 { return f.UpperRange(room, a, lo) })
	}
	if t.Along = t.Across[line]; f.Shift != nil && (!m.NearlySingular() || m.Leaks()) {
		t.Ground = mean(whole.Size, func(room []float64, lo int) []float64 { return f.Shift[lo:][:len(room)] })
	}
	area, walls := float64(whole.Size/axis.Cells), make([]float64, axis.Cells)
	for a, other := range f.Axes {
		for end, terms := range f.Walls[a] {
			if a == line {
				walls[end*(axis.Cells-1)] += simd.Sum(terms) / area
			} else if terms != nil && other.Ends[end] == mesh.Neumann { // a weak wall, which the transform lacks
				other.EachEndCell(end, 0, f.Size, func(face, i int) { walls[(f.Offset()+i)/axis.Stride%axis.Cells] += terms[face] / area })
			}
		}
	}
	env.Peers.Sum(walls)
	floats.Add(t.Ground, walls)
	return t
}

// sumsByPlane adds up the values of the cells from lo on.
func sumsByPlane(values []float64, axis mesh.Axis, lo int) []float64 {
	sums := make([]float64, axis.Cells)
	for len(values) > 0 {
		plane, count := lo/axis.Stride%axis.Cells, min(len(values), axis.Stride-lo%axis.Stride)
		if axis.Stride == 1 {
			count = min(len(values), axis.Cells-plane)
			floats.Add(sums[plane:][:count], values[:count])
		} else {
			sums[plane] += simd.Sum(values[:count])
		}
		values, lo = values[count:], lo+count
	}
	return sums
}

// connected reports whether the only null vectors of a system can be the constants.
func connected(t fft.Tridiagonal, m *mesh.Mesh, line int) bool {
	for a, axis := range m.Axes {
		if a != line && axis.Cells > 1 && slices.Max(t.Across[a]) == 0 {
			return false
		}
	}
	return !slices.Contains(t.Along[:len(t.Along)-1], 0)
}
