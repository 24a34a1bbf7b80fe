package layers

import (
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// newSharedProduct is [newProduct] among peers. The transform must have the line axis for the one
// that they share, so unless that is axis 0 they first share the field anew.
func newSharedProduct[T fft.Float](env *vec.Env, t **fft.Transform[T], m *mesh.Mesh, line int, system fft.Tridiagonal) product {
	whole, kinds := m.Whole(), m.Bases()
	kinds[line], system.Across = fft.Line, toFront(system.Across, line)
	turn := turning{m, line, m.Planes}
	if line > 0 {
		turn.layers = peers.Even(m.Peers(), whole.Shape[line])
	}
	layout := turn.layers.Scaled(whole.Size/whole.Shape[line], 1)
	if *t == nil {
		*t = fft.NewTransform[T](env.On(layout), toFront(whole.Shape, line), toFront(kinds, line))
	}
	filter := (*t).NewLineFilter(system)
	return func(env *vec.Env, dst, x []float64) {
		size := env.MaxAbs(x)
		if line == 0 {
			filter.Apply(env, dst, x, size, nil)
			return
		}
		ours, turned := env.Borrow(len(x)), env.Borrow(layout.Starts[m.Peers().Rank()+1]-layout.Offset())
		defer env.Return(ours, turned)
		sends, receives := turn.messages(ours, turned)
		run := m.Axes[line].Stride
		transposeRuns(env, ours, x, m.Shape[line], run)
		m.Peers().Exchange(sends, receives)
		filter.Apply(env, turned, turned, size, nil)
		m.Peers().Exchange(receives, sends)
		transposeRuns(env, dst, ours, len(x)/m.Axes[line].Period(), run)
	}
}

// A turning goes from slabs along axis 0 to slabs along the line axis, which becomes the first.
type turning struct {
	*mesh.Mesh
	line   int
	layers peers.Layout
}

// messages returns those that take each layer of our slab to its place in the turned field.
func (t turning) messages(ours, turned []float64) (sends, receives []peers.Message) {
	strip := t.Axes[0].Stride / t.Shape[t.line] // what a plane has of a layer
	for layer, part := range slices.Collect(slices.Chunk(ours, t.Shape[0]*strip)) {
		sends = append(sends, peers.With(t.layers.Owner(layer), part))
	}
	for layer := range slices.Chunk(turned, t.Whole().Shape[0]*strip) {
		for rank, first := range t.Planes.Starts[:t.Peers().Size()] {
			receives = append(receives, peers.With(rank, layer[first*strip:t.Planes.Starts[rank+1]*strip]))
		}
	}
	return sends, receives
}

// transposeRuns is [transpose] for a table whose entries are runs of values.
func transposeRuns(env *vec.Env, dst, x []float64, width, run int) {
	if run == 1 {
		transpose(env, dst, x, width)
		return
	}
	height := len(x) / run / width
	env.For(height, len(x), func(i int) {
		for j := range width {
			copy(dst[(j*height+i)*run:][:run], x[(i*width+j)*run:])
		}
	})
}
