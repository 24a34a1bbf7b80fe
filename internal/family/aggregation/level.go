package aggregation

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A level is a graph Laplacian with a ground term. Most of its nodes are the cells of a grid. The
// others are extras, each at the place of some cell, and follow the grid in a vector.
type level[T simd.Float] struct {
	*layout
	// weights holds for each axis those of the upper faces of the cells.
	weights []T
	// ground is nil if there is none.
	ground []T
	// gain is ω over the diagonal. It is negative unless a node is a cell of its block's main part.
	gain []T
	// homes holds the cell of each extra.
	homes []int32
	// parts holds what is irregular in each slab.
	parts []irregular
	// edges are those of the rows.
	edges []edge[T]
	// nodes counts those that have an edge.
	nodes int
	// twice means that a solve on this level takes two cycles.
	twice bool
}

// An irregular is what the kernels leave to plain loops in one slab.
type irregular struct {
	// rows has them by colour. Each list has the cells and then, from extras on, the extras.
	rows   [2][]row
	extras [2]int
	// strays are the cells that belong to another part than their block's main one.
	strays []stray
	// offspring is the range of the next level's extras that come from the slab.
	offspring [2]int
}

// A row holds the edges of a node that are not faces of the grid: those that
// wrap around, and those of extras. Every extra has one.
type row struct {
	node, parent int32 // which is on the next level, or none
	from, to     int32 // in the list of edges
}

type edge[T simd.Float] struct {
	to     int32
	weight T
}

type stray struct{ node, parent int32 }

// length returns that of a vector.
func (l *level[T]) length() int { return l.size + roundUp(len(l.homes), lanes) }

// home returns the cell at whose place a node lies.
func (l *level[T]) home(node int32) int32 {
	if int(node) < l.size {
		return node
	}
	return l.homes[int(node)-l.size]
}

func (l *level[T]) blockOf(node int32) int {
	_, block := l.locate(l.home(node))
	return block
}

func (l *level[T]) groundOf(node int32) T {
	if l.ground == nil {
		return 0
	}
	return l.ground[node]
}

// borrow returns room that may hold anything, and is not given back.
func borrow[E any](env *vec.Env, n int) []E {
	if n < par.Block {
		return make([]E, n)
	}
	x, _ := vec.BorrowAs[E](env, n)
	return x
}

// zeroed returns a vector that may have served before.
func zeroed[T simd.Float](env *vec.Env, n int) []T {
	if n < par.Block {
		return vec.Make[T](n)
	}
	x, _ := vec.BorrowAs[T](env, n)
	env.Range(n, func(lo, hi int) { clear(x[lo:hi]) })
	return x
}

// An extent is the least and the greatest of some positive terms.
type extent struct{ least, most float64 }

func (e extent) union(f extent) extent { return extent{min(e.least, f.least), max(e.most, f.most)} }

func extentOf(terms []float64) extent {
	e := extent{simd.Min(terms), simd.MaxAbs(terms)}
	if e.least == 0 {
		least := uint64(math.MaxUint64) // sizes are ordered as their bits are, and 0 less one is the greatest
		for _, v := range terms {
			least = min(least, math.Float64bits(v)-1)
		}
		e.least = math.Float64frombits(min(least, math.Float64bits(math.MaxFloat64)) + 1)
	}
	return e
}

// finest returns the level of some faces times a factor, its rows, and the extent of its terms.
func finest[T simd.Float](env *vec.Env, grid *layout, f *stencil.Faces, factor float64) (*level[T], []rowList[T], extent) {
	l := &level[T]{layout: grid, weights: zeroed[T](env, len(grid.shape)*grid.size)}
	if !f.Floats() {
		l.ground = zeroed[T](env, grid.size)
	}
	var axes []int
	for a, axis := range f.Axes {
		if axis.Cells > 1 {
			axes = append(axes, a)
		}
	}
	rows := make([]rowList[T], l.slabs)
	span := par.Reduce(env.Team, l.slabs, f.Size, func(slab int) extent {
		var runs []run
		l.eachRun(slab, func(r run) { runs = append(runs, r) })
		span, room := extent{least: math.Inf(1)}, env.Borrow(par.Block+runs[0].count)
		defer env.Return(room)
		for batch := range slices.Chunk(runs, par.Count(par.Block, runs[0].count)) {
			first, count := batch[0].first, len(batch)*batch[0].count
			load := func(dst []T, terms []float64) {
				span = span.union(extentOf(terms))
				for _, r := range batch {
					split(dst, r, factor, terms[r.first-first:])
				}
			}
			for k, a := range axes {
				load(l.weights[k*l.size:], f.WeightRange(room[:count], a, first))
			}
			if l.ground != nil {
				load(l.ground, f.RowSumRange(room[:count], first))
			}
		}
		return span
	}, extent.union)
	env.For(l.slabs, f.Size/8, func(slab int) { rows[slab] = l.wrapRows(f, axes, slab) })
	env.For(l.slabs, f.Size/8, func(slab int) { l.eachWrap(f, axes, slab, l.closeFace) })
	return l, rows, span
}

// A wrap is a face from the last cell of a line to the first, as one of the two sees it.
type wrap struct {
	axis, node, other int
	upper             bool
}

// eachWrap visits those of the cells of a slab, cell by cell.
func (l *level[T]) eachWrap(f *stencil.Faces, axes []int, slab int, visit func(w wrap)) {
	last := len(l.shape) - 1
	l.eachRun(slab, func(r run) {
		step := max(1, r.count-1) // unless the whole run lies at an end
		for a, i := range r.cell[:last] {
			if f.Axes[axes[a]].Wraps() && (i == 0 || i == l.shape[a]-1) {
				step = 1
			}
		}
		for k := 0; k < r.count; k += step {
			for a, axis := range axes {
				cell := r.cell
				if cell[last] += k; f.Axes[axis].Wraps() && (cell[a] == 0 || cell[a] == l.shape[a]-1) {
					cell[a] = l.shape[a] - 1 - cell[a]
					visit(wrap{a, r.node(k), l.nodeAt(cell[:last+1]), cell[a] == 0})
				}
			}
		}
	})
}

func (l *level[T]) wrapRows(f *stencil.Faces, axes []int, slab int) (list rowList[T]) {
	count := 0
	l.eachWrap(f, axes, slab, func(wrap) { count++ })
	list = rowList[T]{make([]row, 0, count), make([]edge[T], 0, count)}
	l.eachWrap(f, axes, slab, func(w wrap) {
		owner := w.other
		if w.upper {
			owner = w.node
		}
		if weight := l.weights[w.axis*l.size+owner]; weight > 0 {
			list.add(int32(w.node), edge[T]{int32(w.other), weight})
		}
	})
	return list
}

func (l *level[T]) closeFace(w wrap) {
	if w.upper {
		l.weights[w.axis*l.size+w.node] = 0
	}
}

// A rowList collects edges, node by node.
type rowList[T simd.Float] struct {
	rows  []row
	edges []edge[T]
}

func (r *rowList[T]) add(node int32, e edge[T]) {
	if len(r.rows) == 0 || r.rows[len(r.rows)-1].node != node {
		r.rows = append(r.rows, row{node: node, from: int32(len(r.edges))})
	}
	r.edges = append(r.edges, e)
	r.rows[len(r.rows)-1].to = int32(len(r.edges))
}

func (l *level[T]) edgesOf(r row) []edge[T] { return l.edges[r.from:r.to] }
