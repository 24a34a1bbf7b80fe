package mesh

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// planesOf returns how processes share axis 0 of a grid, which may be nil.
func planesOf(g *fdgrid.Grid) peers.Layout {
	if !g.Distributed() {
		return peers.Layout{}
	}
	group, _ := core.Ask[*peers.Group](g.Comm())
	starts := make([]int, group.Size()+1)
	for rank := range group.Size() {
		_, starts[rank+1] = g.SlabOf(rank)
	}
	return peers.Layout{Peers: group, Starts: starts}
}

// LayoutOf returns that of the fields on a grid, which may be nil.
func LayoutOf(g *fdgrid.Grid) peers.Layout {
	if !g.Distributed() {
		return peers.Layout{}
	}
	lo, hi := g.Slab()
	return planesOf(g).Scaled(g.Size()/(hi-lo), 1)
}

// LayoutFor is [LayoutOf] for an operator of which we have n rows. The error is ours alone.
func LayoutFor(g *fdgrid.Grid, n int) (l peers.Layout, err error) {
	if l = LayoutOf(g); l.Peers != nil && n != g.Size() {
		err = fmt.Errorf("%w: the operator has size %d, but this slab of the grid %v has %d cells", core.ErrShape, n, g, g.Size())
	}
	return l, err
}

// GridOf returns the grid that an operator names as its own, or nil.
func GridOf[A any](a A) (g *fdgrid.Grid) {
	if own, ok := any(a).(interface{ Grid() *fdgrid.Grid }); ok {
		defer func() { _ = recover() }() // an embedded pointer may be nil
		return own.Grid()
	}
	return nil
}

// Cut returns our slab of a whole mesh. Each rank has at least one plane.
func (m *Mesh) Cut(planes peers.Layout) *Mesh {
	if planes.Peers == nil {
		return m
	}
	slab, lo, hi := *m, planes.Offset(), planes.Starts[planes.Peers.Rank()+1]
	slab.Axes, slab.Shape, slab.Planes, slab.whole = slices.Clone(m.Axes), slices.Clone(m.Shape), planes, m
	axis := &slab.Axes[0]
	axis.Cells, axis.Seams = hi-lo, [2]bool{lo > 0 || axis.Wraps(), hi < m.Shape[0] || axis.Wraps()}
	if slab.Shape[0], slab.Size = hi-lo, (hi-lo)*axis.Stride; m.Uneven[0] != nil {
		slab.Uneven[0] = m.Uneven[0][lo:hi]
	}
	return &slab
}

// Whole returns the mesh that m is a slab of, or m itself. No decision may rest on the size of a slab.
func (m *Mesh) Whole() *Mesh {
	if m.whole == nil {
		return m
	}
	return m.whole
}

// Peers returns the processes that share the mesh, or nil.
func (m *Mesh) Peers() *peers.Group { return m.Planes.Peers }

// Layout returns that of a field.
func (m *Mesh) Layout() peers.Layout {
	if m.whole == nil {
		return peers.Layout{}
	}
	return m.Planes.Scaled(m.Axes[0].Stride, 1)
}

// Offset returns the number of our first cell in the whole mesh.
func (m *Mesh) Offset() int { return m.Planes.Offset() * m.Axes[0].Stride }

// Place names our cell i by its place in the whole mesh.
func (m *Mesh) Place(i int) string {
	shape := slices.Clone(m.Shape)
	shape[0] += m.Planes.Offset()
	return core.Place(m.Offset()+i, shape)
}

// Describe returns all that the ranks must agree on.
func (m *Mesh) Describe() string {
	return fmt.Sprint(m.Whole().Axes, m.Whole().Uneven, m.Beta, m.Planes.Starts)
}

// WallFaces returns the number of our faces at one end of an axis.
func (m *Mesh) WallFaces(axis, end int) int {
	if m.Axes[axis].Seams[end] {
		return 0
	}
	return m.Size / m.Shape[axis]
}

// A Halo has a plane of values for each seam of a slab, and is nil at any other end.
type Halo = [2][]float64

// Rims returns the planes of x that lie at the seams.
func Rims[T any](m *Mesh, x []T) (rims [2][]T) {
	for end, seam := range m.Axes[0].Seams {
		if plane := m.Axes[0].Stride; seam {
			rims[end] = x[end*(len(x)-plane):][:plane]
		}
	}
	return rims
}

// Beyond returns the planes of a field that lie beyond the seams. They are borrowed.
func (m *Mesh) Beyond(env *vec.Env, x []float64) Halo { return m.Trade(env, Rims(m, x)) }

// Trade gives each neighbour a plane, and returns theirs. They are borrowed.
func (m *Mesh) Trade(env *vec.Env, own Halo) (theirs Halo) {
	if m.whole == nil {
		return theirs
	}
	for end, seam := range m.Axes[0].Seams {
		if seam {
			theirs[end] = env.Borrow(m.Axes[0].Stride)
		} else {
			own[end] = nil
		}
	}
	peers.Trade(m.Peers(), theirs, own)
	return theirs
}

// EachSeam visits the part of the cells [lo, hi) that lies at each seam, with the number of its first face.
func (m *Mesh) EachSeam(lo, hi int, visit func(end, face, lo, hi int)) {
	for end, seam := range m.Axes[0].Seams {
		first := end * (m.Size - m.Axes[0].Stride)
		if from, to := max(lo, first), min(hi, first+m.Axes[0].Stride); seam && from < to {
			visit(end, from-first, from, to)
		}
	}
}

// EachLayerCell visits those of our cells that lie some layers inside one end of an axis.
func (m *Mesh) EachLayerCell(a, end, depth int, visit func(cell int)) {
	axis := m.Axes[a]
	if m.whole == nil || a > 0 {
		axis.EachEndCell(end, 0, m.Size, func(_, i int) { visit(i + (1-2*end)*depth*axis.Stride) })
		return
	}
	layer := m.layerSpan(end, depth)
	for i := max(layer.Lo-m.Offset(), 0); i < min(layer.Hi-m.Offset(), m.Size); i++ {
		visit(i)
	}
}

// Layer returns a field some layers inside one end of an axis, for each of our faces of that end.
func (m *Mesh) Layer(x []float64, a, end, depth int) []float64 {
	layer := make([]float64, 0, m.WallFaces(a, end))
	if m.whole == nil || a > 0 {
		m.EachLayerCell(a, end, depth, func(i int) { layer = append(layer, x[i]) })
		return layer
	}
	layer = layer[:cap(layer)]
	m.Layout().Fetch(layer, x, func(rank int) []peers.Span {
		if rank != end*(m.Peers().Size()-1) {
			return nil
		}
		return []peers.Span{m.layerSpan(end, depth)}
	})
	return layer
}

func (m *Mesh) layerSpan(end, depth int) peers.Span {
	if end == Upper {
		depth = m.whole.Shape[0] - 1 - depth
	}
	return peers.Span{Lo: depth * m.Axes[0].Stride, Hi: (depth + 1) * m.Axes[0].Stride}
}
