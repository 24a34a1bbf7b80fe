package aggregation

import (
	"cmp"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// none is the parent of a node that drops out.
const none = -1

// A coarsening makes the next level from one.
type coarsening[T simd.Float] struct {
	*level[T]
	next    *level[T]
	kernels *simd.Panels[T]
	// Two parts join if dᵢdⱼ/(dᵢ + dⱼ) ≤ quality·w, where d is the greatest diagonal in each.
	quality T
	// rows are in the order of their blocks, and end for each block at ends. Those of each slab start at firsts.
	rows         []row
	ends, firsts []int32
	parents      []int32 // of the nodes in the blocks that are not whole
	// whole marks the blocks whose nodes with an edge all belong to the main part.
	whole []bool // and has one more, for the ghosts
	found []merged
}

// A merged is what merging has found in a slab.
type merged struct {
	// others are the nodes outside the main parts, with parents that count from 0.
	others []stray
	// extras holds the home of each of those parents.
	extras []int32
	// joined counts the nodes with an edge.
	joined, aggregates int
}

// setDiagonals leaves those of a slab's nodes in the gains.
func (c *coarsening[T]) setDiagonals(slab int) {
	lo, hi := c.bounds(slab)
	ones := []T{1, 1}
	for class, table := range c.faces {
		d := c.gain[c.node(class, lo):][:hi-lo]
		if c.ground != nil {
			copy(d, c.ground[c.node(class, lo):])
		}
		for face := 0; face < len(table); face += 2 {
			c.kernels.Blend(d, d, c.weights[table[face+1]+lo:], ones, len(d)/simd.Lanes[T]())
		}
	}
	rows := c.rowsIn(slab)
	for k, r := range rows {
		if int(r.node) >= c.size {
			c.gain[r.node] = c.groundOf(r.node)
		}
		var all, alike T
		colour := c.colourOf(c.home(r.node))
		for _, e := range c.edgesOf(r) {
			if all += e.weight; c.colourOf(c.home(e.to)) == colour {
				alike += e.weight
			}
		}
		// Neighbours of one colour move at once. An edge from the node to itself damps it if that would overshoot.
		d := c.gain[r.node] + all
		if damped := 0.55 * omega * (d + alike); damped > d {
			c.edges[r.to], rows[k].to, d = edge[T]{r.node, damped - d}, r.to+1, damped
		}
		c.gain[r.node] = d
	}
}

// A merger has the room for the nodes of one block.
type merger[T simd.Float] struct {
	*coarsening[T]
	merged
	members []member[T]
	links   []link[T]
}

type member[T simd.Float] struct {
	node, root int32
	// Those of a root stand for its part.
	diagonal     T
	count, label int32
}

type link[T simd.Float] struct {
	from, to int32
	weight   T
}

// merge finds the parents of a slab's nodes, and completes their gains.
func (c *coarsening[T]) merge(env *vec.Env, slab int) {
	c.setDiagonals(slab)
	m := merger[T]{coarsening: c}
	lo, hi := c.bounds(slab)
	room, loan := vec.BorrowAs[T](env, 3*(hi-lo))
	defer env.Return(loan)
	plain := c.plainBlocks(room, lo, hi)
	for block := lo; block < hi; block++ {
		if rows := c.rowsOf(block); plain[block-lo] > 0 && (len(rows) == 0 || c.onlyCells(rows)) {
			c.whole[block], m.joined, m.aggregates = true, m.joined+len(c.faces), m.aggregates+1
		} else {
			m.mergeBlock(block, rows)
		}
	}
	for class := range c.faces {
		gains := c.gain[c.node(class, lo):][:hi-lo]
		for k, d := range gains {
			if d != 0 {
				gains[k] = omega / d
			}
		}
	}
	for _, r := range c.rowsIn(slab) {
		if d := c.gain[r.node]; int(r.node) >= c.size && d != 0 {
			c.gain[r.node] = omega / max(d, -d)
		}
	}
	c.found[slab] = m.merged
}

func (c *coarsening[T]) onlyCells(rows []row) bool {
	return !slices.ContainsFunc(rows, func(r row) bool { return int(r.node) >= c.size })
}

// plainBlocks returns a positive number for each block that is one part in any order of merging.
func (c *coarsening[T]) plainBlocks(room []T, lo, hi int) []T {
	n, vectors := hi-lo, (hi-lo)/simd.Lanes[T]()
	weakest, greatest, free := room[:n], room[n:2*n], room[2*n:]
	clear(greatest)
	copy(weakest, c.weights[c.node(0, lo):])
	for class := range c.faces {
		at := c.node(class, lo)
		c.kernels.Greater(greatest, c.gain[at:], vectors)
		for a := range c.shape {
			if class>>a&1 == 0 {
				c.kernels.Lesser(weakest, c.weights[a*c.size+at:], vectors)
			}
		}
	}
	c.kernels.Blend(weakest, weakest, greatest, []T{2 * c.quality, -1}, vectors)
	for class := 0; class < len(c.faces) && c.ground != nil; class++ {
		c.kernels.Blend(free, c.gain[c.node(class, lo):], c.ground[c.node(class, lo):], []T{1, -2}, vectors)
		c.kernels.Lesser(weakest, free, vectors)
	}
	return weakest
}

// enter makes a node a member, unless its ground outweighs its edges: sweeps alone then solve for it.
func (m *merger[T]) enter(block int, node int32) {
	d := m.gain[node]
	if d > 2*m.groundOf(node) {
		m.parents[node] = int32(len(m.members))
		m.members = append(m.members, member[T]{node, int32(len(m.members)), d, 1, none})
	} else {
		m.parents[node], m.gain[node], m.whole[block] = none, -d, m.whole[block] && d == 0
	}
}

func (m *merger[T]) link(from, to int32, weight T) {
	if i, j := m.parents[from], m.parents[to]; i != none && j != none && weight > 0 {
		m.links = append(m.links, link[T]{i, j, weight})
	}
}

func (m *merger[T]) root(i int32) *member[T] {
	for m.members[i].root != i {
		m.members[i].root = m.members[m.members[i].root].root
		i = m.members[i].root
	}
	return &m.members[i]
}

// mergeBlock is Kruskal's algorithm, from the strongest edge down.
func (m *merger[T]) mergeBlock(block int, rows []row) {
	m.members, m.links, m.whole[block] = m.members[:0], m.links[:0], true
	for class := range m.faces {
		m.enter(block, int32(m.node(class, block)))
	}
	for _, r := range rows {
		if int(r.node) >= m.size {
			m.enter(block, r.node)
		}
	}
	if len(m.members) == 0 {
		return
	}
	for class := range m.faces {
		for a, at := 0, m.node(class, block); a < len(m.shape); a++ {
			if class>>a&1 == 0 {
				m.link(int32(at), int32(at+m.pitch<<a), m.weights[a*m.size+at])
			}
		}
	}
	for _, r := range rows {
		for _, e := range m.edgesOf(r) {
			if e.to > r.node && m.blockOf(e.to) == block {
				m.link(r.node, e.to, e.weight)
			}
		}
	}
	strongestFirst(m.links)
	main := &m.members[0]
	for _, l := range m.links {
		if p, q := m.root(l.from), m.root(l.to); p != q && 1/p.diagonal+1/q.diagonal >= 1/(m.quality*l.weight) {
			if q.root, p.diagonal, p.count = p.root, max(p.diagonal, q.diagonal), p.count+q.count; p.count > main.count {
				main = p
			}
		}
	}
	m.number(block, m.root(main.root))
}

// strongestFirst is a stable sort.
func strongestFirst[T simd.Float](links []link[T]) {
	if len(links) > 40 {
		slices.SortStableFunc(links, func(p, q link[T]) int { return cmp.Compare(q.weight, p.weight) })
		return
	}
	for i, l := range links {
		for ; i > 0 && links[i-1].weight < l.weight; i-- {
			links[i] = links[i-1]
		}
		links[i] = l
	}
}

// number gives the main part the block's place, and each other part an extra.
func (m *merger[T]) number(block int, main *member[T]) {
	place, before := m.mains[block], len(m.extras)
	for _, n := range m.members {
		part := m.root(n.root)
		if m.parents[n.node] = place; part == main {
			continue
		} else if part.label == none {
			part.label, m.extras = int32(len(m.extras)), append(m.extras, place)
		}
		m.others, m.gain[n.node] = append(m.others, stray{n.node, part.label}), -m.gain[n.node]
	}
	m.joined, m.aggregates = m.joined+len(m.members), m.aggregates+1+len(m.extras)-before
	m.whole[block] = m.whole[block] && len(m.extras) == before
}
