package mesh

import (
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/peers"
)

// A Mesh is a box of cells. It never changes once made.
type Mesh struct {
	Axes  []Axis
	Shape []int
	Size  int
	// Uneven holds the width of each cell along an axis where that varies. Its Width is then their mean.
	Uneven [3][]float64
	// Beta is the β of each Robin wall.
	Beta [3][2]float64
	// Planes says how processes share axis 0. All else describes this one's slab.
	Planes peers.Layout
	whole  *Mesh
}

var kinds = map[fdgrid.Boundary]Kind{fdgrid.Periodic: Periodic, fdgrid.Dirichlet: Dirichlet, fdgrid.Neumann: Neumann, fdgrid.Robin: Robin}

// New returns a mesh of unit cells, with one kind for both ends of each axis. It is periodic where no kind is given.
func New(shape []int, kinds ...Kind) *Mesh {
	m := &Mesh{Axes: make([]Axis, len(shape)), Shape: slices.Clone(shape), Size: 1}
	for a, n := range slices.Backward(shape) {
		m.Axes[a], m.Size = Axis{Cells: n, Stride: m.Size, Width: 1}, m.Size*n
	}
	for a, kind := range kinds {
		m.Axes[a].Ends = [2]Kind{kind, kind}
	}
	return m
}

// Of returns the mesh of a valid grid, or of our slab of it.
func Of(g *fdgrid.Grid) *Mesh {
	m := New(g.Shape())
	for a, h := range g.Spacing() {
		lower, upper := g.Ends(a)
		for end, e := range []fdgrid.End{lower, upper} {
			if m.Axes[a].Ends[end], m.Beta[a][end] = kinds[e.Kind], e.Beta; e.Kind == fdgrid.Robin && e.Beta == 0 {
				m.Axes[a].Ends[end] = Neumann
			}
		}
		if m.Axes[a].Width = h; !g.IsUniform() && slices.Min(g.Widths(a)) < slices.Max(g.Widths(a)) {
			m.Uneven[a] = g.Widths(a)
		}
	}
	return m.Cut(planesOf(g))
}

// Grid is the inverse of [Of] in one process.
func (m *Mesh) Grid() (*fdgrid.Grid, error) {
	g, err := fdgrid.New(m.Shape...)
	if err != nil {
		return nil, err
	}
	g, err = g.WithSpacing(m.Widths()...)
	for a, axis := range m.Axes {
		var ends [2]fdgrid.End
		for boundary, kind := range kinds {
			for end := range ends {
				if kind == axis.Ends[end] {
					ends[end] = fdgrid.End{Kind: boundary, Beta: m.Beta[a][end]}
				}
			}
		}
		if err == nil && m.Uneven[a] != nil {
			g, err = g.WithWidths(a, m.Uneven[a])
		}
		if err == nil {
			g, err = g.WithEnds(a, ends[Lower], ends[Upper])
		}
	}
	return g, err
}

// WithEnds returns the mesh with other ends on one axis.
func (m *Mesh) WithEnds(axis int, lower, upper Kind) *Mesh {
	if m.whole != nil {
		return m.whole.WithEnds(axis, lower, upper).Cut(m.Planes)
	}
	other := *m
	other.Axes = slices.Clone(m.Axes)
	other.Axes[axis].Ends = [2]Kind{lower, upper}
	return &other
}

// String returns the whole shape, as in "301x941".
func (m *Mesh) String() string { return core.Shape(m.Whole().Shape) }

// Periodic reports whether every axis wraps around.
func (m *Mesh) Periodic() bool {
	return !slices.ContainsFunc(m.Axes, func(a Axis) bool { return !a.Wraps() })
}

// Grounded reports whether some wall fixes the level of the solution.
func (m *Mesh) Grounded() bool { return slices.ContainsFunc(m.Axes, Axis.Grounded) }

// Bases returns the transform of each axis.
func (m *Mesh) Bases() (bases []fft.Kind) {
	for _, a := range m.Axes {
		bases = append(bases, a.Basis())
	}
	return bases
}

// Neighbours returns those of cell i along an axis, as if it wrapped around.
func (m *Mesh) Neighbours(i, axis int) (lower, upper int) {
	a := &m.Axes[axis]
	lower, upper = i-a.Stride, i+a.Stride
	at := i / a.Stride % a.Cells
	if at == 0 {
		lower += a.Period()
	}
	if at == a.Cells-1 {
		upper -= a.Period()
	}
	return lower, upper
}

// EachLine visits the first and the last cell of each line along an axis.
func (m *Mesh) EachLine(axis int, visit func(first, last, stride int)) {
	a := m.Axes[axis]
	a.eachOuterCell(Lower, 0, m.Size, func(_, i int) { visit(i, i+a.Period()-a.Stride, a.Stride) })
}

// Widths returns that of the cells on each axis.
func (m *Mesh) Widths() (widths []float64) {
	for _, a := range m.Axes {
		widths = append(widths, a.Width)
	}
	return widths
}

// Permutations returns the mesh with its axes in each other order, the reverse first.
func (m *Mesh) Permutations() (list []*Mesh) {
	orders := [][][]int{1: nil, 2: {{1, 0}}, 3: {{2, 1, 0}, {1, 0, 2}, {0, 2, 1}, {1, 2, 0}, {2, 0, 1}}}
	for _, order := range orders[len(m.Axes)] {
		var shape []int
		for _, a := range order {
			shape = append(shape, m.Shape[a])
		}
		other := New(shape)
		for k, a := range order {
			other.Axes[k].Width, other.Axes[k].Ends = m.Axes[a].Width, m.Axes[a].Ends
			other.Uneven[k], other.Beta[k] = m.Uneven[a], m.Beta[a]
		}
		list = append(list, other)
	}
	return list
}

// CellAt returns the cell at some shares, below 1, of the way along the axes.
func (m *Mesh) CellAt(shares ...float64) (cell int) {
	for a, axis := range m.Axes {
		cell += axis.Stride * int(shares[a]*float64(axis.Cells)+1e-9)
	}
	return cell
}
