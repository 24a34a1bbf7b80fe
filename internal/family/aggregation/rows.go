package aggregation

import (
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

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

// sortRows takes the rows in the order of their blocks, which it leaves in their parents. Each has room for one more edge.
func (c *coarsening[T]) sortRows(env *vec.Env, lists []rowList[T]) {
	// The rows of a list lie in a few slabs, so the lists are dealt out first, and each slab then sorts its own.
	type share struct{ list, rows, edges int }
	shares, found := make([][]share, c.slabs), make([]map[int]share, len(lists))
	env.For(len(lists), c.size, func(k int) {
		found[k] = map[int]share{}
		own, last := share{list: k}, 0
		for i, r := range lists[k].rows {
			block := c.blockOf(r.node)
			if slab := c.slabOf(block); slab != last {
				found[k][last] = own
				own, last = found[k][slab], slab
			}
			lists[k].rows[i].parent, own = int32(block), share{k, own.rows + 1, own.edges + int(r.to-r.from) + 1}
		}
		found[k][last] = own
	})
	firsts := make([]share, c.slabs+1)
	for _, bySlab := range found {
		for slab, s := range bySlab {
			if s.rows > 0 {
				shares[slab], firsts[slab+1] = append(shares[slab], s), share{0, firsts[slab+1].rows + s.rows, firsts[slab+1].edges + s.edges}
			}
		}
	}
	for slab := range c.slabs {
		firsts[slab+1] = share{0, firsts[slab].rows + firsts[slab+1].rows, firsts[slab].edges + firsts[slab+1].edges}
	}
	c.rows, c.edges = borrow[row](env, firsts[c.slabs].rows), borrow[edge[T]](env, firsts[c.slabs].edges)
	c.ends = borrow[int32](env, c.span)
	c.firsts = make([]int32, c.slabs+1)
	for slab, first := range firsts {
		c.firsts[slab] = int32(first.rows)
	}
	env.For(c.slabs, c.size, func(slab int) {
		lo, hi := c.bounds(slab)
		each := func(visit func(r row, edges []edge[T])) {
			for _, s := range shares[slab] {
				for _, r := range lists[s.list].rows {
					if int(r.parent) >= lo && int(r.parent) < hi {
						visit(r, lists[s.list].edges[r.from:r.to])
					}
				}
			}
		}
		clear(c.ends[lo:hi])
		each(func(r row, _ []edge[T]) { c.ends[r.parent]++ })
		next, edgesAt := c.firsts[slab], int32(firsts[slab].edges)
		for block := lo; block < hi; block++ {
			c.ends[block], next = next, next+c.ends[block]
		}
		each(func(r row, edges []edge[T]) {
			count := int32(copy(c.edges[edgesAt:], edges))
			c.rows[c.ends[r.parent]], edgesAt = row{r.node, r.parent, edgesAt, edgesAt + count}, edgesAt+count+1
			c.ends[r.parent]++
		})
	})
}

func (c *coarsening[T]) rowsOf(block int) []row {
	if block == 0 {
		return c.rows[:c.ends[0]]
	}
	return c.rows[c.ends[block-1]:c.ends[block]]
}

func (c *coarsening[T]) rowsIn(slab int) []row { return c.rows[c.firsts[slab]:c.firsts[slab+1]] }

// fileRows gives a slab's rows their parents, and sorts them by colour, by kind, and then
// by length, so that the loops over their edges are predictable.
func (c *coarsening[T]) fileRows(slab int) {
	const lengths = 24
	var starts [4*lengths + 1]int
	rows, part := c.rowsIn(slab), &c.parts[slab]
	keys, byBlock := make([]uint8, len(rows)), slices.Clone(rows)
	for k, r := range rows {
		kind := 2 * c.colourOf(c.home(r.node))
		if int(r.node) >= c.size {
			kind++
		}
		keys[k] = uint8(kind*lengths + min(lengths-1, int(r.to-r.from)))
		starts[keys[k]+1]++
	}
	for key := range 4 * lengths {
		starts[key+1] += starts[key]
	}
	blacks := starts[2*lengths]
	part.rows, part.extras = [2][]row{rows[:blacks], rows[blacks:]}, [2]int{starts[lengths], starts[3*lengths] - blacks}
	for k, r := range byBlock {
		if r.parent = c.parentOf(r.node, int(r.parent)); c.gain[r.node] == 0 {
			r.parent = none
		}
		rows[starts[keys[k]]] = r
		starts[keys[k]]++
	}
}
