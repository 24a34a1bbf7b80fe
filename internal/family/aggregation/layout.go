package aggregation

import (
	"math/bits"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// lanes is a multiple of the entries in a vector of either precision.
const lanes = 16

// A layout places the cells of a grid in a vector, so that a sweep needs no mask and no shuffle.
//
// A block is two cells along each axis. The cells at one corner of all the blocks make a class,
// which is stored in the C order of the blocks, with zeros before and after. So no cell of a
// class touches another, and each has its neighbours at the same distances.
type layout struct {
	shape   []int // with no axis of one cell, unless that is all or processes share it
	blocks  []int // along each axis
	strides []int // from a block to the next
	span    int   // the blocks of a class, padding included
	pitch   int   // from a class to the next
	margin  int   // before the first class
	size    int   // of the grid's part of a vector
	// A slab is some whole planes of blocks across the first axis. The last takes what is left over.
	slab, slabs int
	// colours lists the red and the black classes.
	colours [2][]int
	// faces holds for each class the table of the kernels, with the lower and then the upper face of each axis.
	faces [][]int
	// mains holds for each block the node of its main part on the next level, or none for padding.
	mains []int32
	// planes says how processes share the first axis. The colours follow the whole grid.
	planes peers.Layout
}

// slabBlocks is enough for a call of a kernel to pay, and few enough for several slabs to stay in the cache.
const slabBlocks = 512

// padded rounds up to whole vectors.
func padded(n int) int { return par.Count(n, lanes) * lanes }

func newLayout(shape []int, planes peers.Layout) *layout {
	l := &layout{planes: planes}
	for a, n := range shape {
		if n > 1 || a == 0 && planes.Peers != nil {
			l.shape = append(l.shape, n)
		}
	}
	if len(l.shape) == 0 {
		l.shape = []int{1}
	}
	axes := len(l.shape)
	l.blocks, l.strides, l.span = make([]int, axes), make([]int, axes), 1
	for a, n := range slices.Backward(l.shape) {
		if a == 0 && l.span >= 4*lanes {
			l.span = padded(l.span)
		}
		l.blocks[a], l.strides[a] = (n+1)/2, l.span
		l.span *= l.blocks[a]
	}
	plane := l.strides[0]
	l.span, l.margin = padded(l.span), padded(plane)
	l.cut(slabBlocks)
	l.pitch = (l.span + l.margin) | lanes // an odd number of cache lines, so that the classes share no sets
	l.size = l.margin + l.pitch<<axes
	for class := range 1 << axes {
		colour, table := l.colourOf(int32(l.node(class, 0))), []int{}
		for a, stride := range l.strides {
			own, other := l.node(class, 0), l.node(class^1<<a, 0)
			lower, upper := other-stride, other
			if class>>a&1 == 1 {
				lower, upper = other, other+stride
			}
			table = append(table, lower, a*l.size+lower, upper, a*l.size+own)
		}
		l.colours[colour], l.faces = append(l.colours[colour], class), append(l.faces, table)
	}
	return l
}

// cut makes slabs of at least some blocks.
func (l *layout) cut(blocks int) {
	for l.slab = l.strides[0]; l.slab < blocks || l.slab%lanes != 0; {
		l.slab += l.strides[0]
	}
	l.slabs = max(1, l.blocks[0]*l.strides[0]/l.slab)
}

// node returns the place of a cell in a vector. Bit a of its class is its parity along axis a.
func (l *layout) node(class, block int) int { return l.margin + class*l.pitch + block }

// locate undoes node.
func (l *layout) locate(node int32) (class, block int) {
	at := uint32(int(node) - l.margin)
	return int(at / uint32(l.pitch)), int(at % uint32(l.pitch))
}

// colourOf returns that of a node of the grid.
func (l *layout) colourOf(node int32) int {
	class, _ := l.locate(node)
	return (bits.OnesCount(uint(class)) + l.planes.Offset()) % 2
}

// nodeAt returns the place of the cell with the given indices.
func (l *layout) nodeAt(cell []int) int {
	var class, block int
	for a, i := range cell {
		class, block = class|i&1<<a, block+i>>1*l.strides[a]
	}
	return l.node(class, block)
}

// bounds returns the blocks of a slab.
func (l *layout) bounds(slab int) (lo, hi int) {
	if slab == l.slabs-1 {
		return slab * l.slab, l.span
	}
	return slab * l.slab, (slab + 1) * l.slab
}

func (l *layout) slabOf(block int) int { return min(block/l.slab, l.slabs-1) }

// A run is part of a line of cells along the last axis. Its cells go to two classes by turns.
type run struct {
	first, count int    // in the C order of the cells
	even, odd    int    // the nodes of the first two
	cell         [3]int // the indices of the first
}

// eachRun visits the cells of a slab.
func (l *layout) eachRun(slab int, visit func(r run)) {
	lo, hi := l.bounds(slab)
	lo, hi = 2*lo/l.strides[0], min(l.shape[0], 2*hi/l.strides[0])
	last := len(l.shape) - 1
	line := func(first, count int, cell [3]int) {
		even := l.nodeAt(cell[:last+1])
		visit(run{first, count, even, even + l.pitch<<last, cell})
	}
	if last == 0 {
		line(lo, hi-lo, [3]int{lo})
		return
	}
	lines := l.shape[1] * (last - 1) // in a plane
	for i := lo; i < hi; i++ {
		for j := range max(1, lines) {
			line((i*max(1, lines)+j)*l.shape[last], l.shape[last], [3]int{i, j})
		}
	}
}

// node returns that of cell k of the run.
func (r *run) node(k int) int { return r.even + k&1*(r.odd-r.even) + k>>1 }

// split sets the nodes of a run to its values times a factor.
func split[T simd.Float](dst []T, r run, factor float64, values []float64) {
	even, odd := dst[r.even:][:r.count/2], dst[r.odd:][:r.count/2]
	for k := range even {
		pair := (*[2]float64)(values[2*k:])
		even[k], odd[k] = T(factor*pair[0]), T(factor*pair[1])
	}
	if r.count%2 == 1 {
		dst[r.even+r.count/2] = T(factor * values[r.count-1])
	}
}

// join undoes split.
func join[T simd.Float](values []float64, r run, factor float64, x []T) {
	even, odd := x[r.even:][:r.count/2], x[r.odd:][:r.count/2]
	for k := range even {
		pair := (*[2]float64)(values[2*k:])
		pair[0], pair[1] = factor*float64(even[k]), factor*float64(odd[k])
	}
	if r.count%2 == 1 {
		values[r.count-1] = factor * float64(x[r.even+r.count/2])
	}
}

// link sets the mains, for the layout of the grid of blocks.
func (l *layout) link(env *vec.Env, coarse *layout) {
	l.mains, _ = vec.BorrowAs[int32](env, l.span)
	env.Range(l.span, func(lo, hi int) {
		for block := lo; block < hi; block++ {
			l.mains[block] = none
		}
	})
	plane := 1 // the blocks in one, without padding
	for _, n := range l.blocks[1:] {
		plane *= n
	}
	env.For(coarse.slabs, l.span, func(slab int) {
		coarse.eachRun(slab, func(r run) {
			block, left := r.first/plane*l.strides[0]+r.first%plane, plane-r.first%plane
			for k := range r.count {
				l.mains[block] = int32(r.node(k))
				if block, left = block+1, left-1; left == 0 {
					block, left = block+l.strides[0]-plane, plane
				}
			}
		})
	})
}

// indices returns those of a block. Padding lies beyond the end of an axis.
func (l *layout) indices(block int) (at [3]int) {
	rest := uint32(block)
	for a, stride := range l.strides[:len(l.strides)-1] {
		at[a], rest = int(rest/uint32(stride)), rest%uint32(stride)
	}
	at[len(l.strides)-1] = int(rest)
	return at
}
