package aggregation

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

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
	l.haloOfSeams(f.Mesh)
	if !f.Floats() {
		l.ground = zeroed[T](env, l.length())
	}
	var axes []int
	for a, axis := range f.Whole().Axes {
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
	env.For(l.slabs, f.Size/8, func(slab int) { rows[slab] = l.wrapRows(f, axes, slab, factor) })
	env.For(l.slabs, f.Size/8, func(slab int) { l.eachWrap(f, axes, slab, l.closeFace) })
	for _, weights := range f.Seams {
		if weights != nil {
			span = span.union(extentOf(weights))
		}
	}
	return l, rows, extent{f.Peers().Least(span.least), f.Peers().Greatest(span.most)}
}

// A wrap is a face from the last cell of a line to the first, as one of the two sees it. At a seam the other is a ghost.
type wrap struct {
	axis, node, other int
	upper             bool
	seam              *float64 // its weight, or nil
}

// eachWrap visits those of the cells of a slab, cell by cell.
func (l *level[T]) eachWrap(f *stencil.Faces, axes []int, slab int, visit func(w wrap)) {
	last := len(l.shape) - 1
	l.eachRun(slab, func(r run) {
		step := max(1, r.count-1) // unless the whole run lies at an end
		for a, i := range r.cell[:last] {
			if (f.Axes[axes[a]].Wraps() || a == 0 && l.ghosts > 0) && (i == 0 || i == l.shape[a]-1) {
				step = 1
			}
		}
		for k := 0; k < r.count; k += step {
			for a, axis := range axes {
				cell := r.cell
				if cell[last] += k; f.Axes[axis].Closes() && (cell[a] == 0 || cell[a] == l.shape[a]-1) {
					cell[a] = l.shape[a] - 1 - cell[a]
					visit(wrap{a, r.node(k), l.nodeAt(cell[:last+1]), cell[a] == 0, nil})
				}
			}
			for end, seam := range &f.Seams {
				if face := r.first + k - end*(f.Size-len(seam)); face >= 0 && face < len(seam) {
					visit(wrap{node: r.node(k), other: l.size + end*len(f.Seams[mesh.Lower]) + face, seam: &seam[face]})
				}
			}
		}
	})
}

func (l *level[T]) wrapRows(f *stencil.Faces, axes []int, slab int, factor float64) (list rowList[T]) {
	count := 0
	l.eachWrap(f, axes, slab, func(wrap) { count++ })
	list = rowList[T]{make([]row, 0, count), make([]edge[T], 0, count)}
	l.eachWrap(f, axes, slab, func(w wrap) {
		var weight T
		switch {
		case w.seam != nil:
			weight = T(factor * *w.seam)
		case w.upper:
			weight = l.weights[w.axis*l.size+w.node]
		default:
			weight = l.weights[w.axis*l.size+w.other]
		}
		if weight > 0 {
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
