package aggregation

import (
	"cmp"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// coarsen completes a level, given its rows in any order. It returns the next one with its rows, or nil if no node is left.
func (l *level[T]) coarsen(env *vec.Env, rows []rowList[T], grid *layout, quality T) (next *level[T], nextRows []rowList[T]) {
	if crowding := 1 + 8*(len(l.homes)-l.ghosts)/l.size; crowding > 1 { // so that a small grid with many extras still has work for each thread
		finer := *l.layout
		finer.cut(slabBlocks / crowding)
		l.layout = &finer
	}
	parents, loan := vec.BorrowAs[int32](env, l.length())
	defer env.Return(loan)
	l.gain, l.parts = zeroed[T](env, l.length()), make([]irregular, l.slabs)
	c := &coarsening[T]{
		level: l, next: &level[T]{layout: grid}, kernels: simd.PanelKernels[T](), quality: quality,
		parents: parents, whole: borrow[bool](env, l.span+1), found: make([]merged, l.slabs),
	}
	c.sortRows(env, rows)
	work := l.size + 8*len(l.edges)
	env.For(l.slabs, work, func(slab int) { c.merge(env, slab) })
	parts := 0
	for slab, found := range c.found {
		for _, s := range found.others {
			if parents[s.node] = int32(grid.size+len(c.next.homes)) + s.parent; int(s.node) < l.size {
				l.parts[slab].strays = append(l.parts[slab].strays, stray{s.node, parents[s.node]})
			}
		}
		l.parts[slab].offspring = [2]int{grid.size + len(c.next.homes), grid.size + len(c.next.homes) + len(found.extras)}
		c.next.homes, l.nodes, parts = append(c.next.homes, found.extras...), l.nodes+found.joined, parts+found.aggregates
	}
	c.whole[l.span] = false
	c.coarsenHalo(env)
	l.halves = [2]route{l.haloOfColour(red), l.haloOfColour(black)}
	peers.Add(l.planes.Peers, &l.nodes, &parts)
	if c.next.weights = zeroed[T](env, len(grid.shape)*grid.size); l.ground != nil {
		c.next.ground = zeroed[T](env, c.next.length())
	}
	lists := make([]rowList[T], l.slabs)
	env.For(l.slabs, work, func(slab int) {
		lists[slab] = c.connect(env, slab)
		c.fileRows(slab)
	})
	if parts == 0 {
		return nil, nil
	}
	return c.next, lists
}

// addLoneExtras adds an empty row for each of a range of extras that has no edge.
func (n *connector[T]) addLoneExtras(extras [2]int) {
	listed := make([]bool, extras[1]-extras[0])
	for _, r := range n.list.rows {
		if k := int(r.node) - extras[0]; k >= 0 {
			listed[k] = true
		}
	}
	for k := range listed {
		if !listed[k] {
			n.list.rows = append(n.list.rows, row{node: int32(extras[0] + k)})
		}
	}
}

// parentOf returns that of a node in a block.
func (c *coarsening[T]) parentOf(node int32, block int) int32 {
	if c.whole[block] {
		return c.mains[block]
	}
	return c.parents[node]
}

// A connector sums the edges of the parts of one block.
type connector[T simd.Float] struct {
	*coarsening[T]
	list  rowList[T]
	terms []link[T]
	// place is that of the block, and beside those of its lower and upper neighbours, or none.
	place  int32
	beside [3][2]int32
	// upper holds the weights of the upper faces on the next level.
	upper [3]T
}

// connect sets the weights and the ground of a slab's parts, and returns their rows.
func (c *coarsening[T]) connect(env *vec.Env, slab int) rowList[T] {
	guess := len(c.rowsIn(slab))/2 + 4*len(c.found[slab].extras)
	n := connector[T]{coarsening: c, list: rowList[T]{make([]row, 0, guess), make([]edge[T], 0, 2*guess)}}
	lo, hi := c.bounds(slab)
	room, loan := vec.BorrowAs[T](env, (len(c.shape)+1)*(hi-lo))
	defer env.Return(loan)
	sums := c.blockSums(room, lo, hi)
	for block := lo; block < hi; block++ {
		if n.place = c.mains[block]; n.place == none {
			continue
		}
		rows, plain := c.rowsOf(block), c.whole[block]
		for _, stride := range c.strides {
			plain = plain && (block < stride || c.whole[block-stride]) && (block+stride >= c.span || c.whole[block+stride])
		}
		if !plain || len(rows) > 0 {
			n.lookAround(block)
		}
		if n.upper = [3]T{}; plain {
			for a := range c.strides {
				n.upper[a] = sums[a][block-lo]
			}
			if c.ground != nil {
				c.next.ground[n.place] = sums[len(c.strides)][block-lo]
			}
		} else {
			n.addFaces(block)
		}
		if !plain || len(rows) > 0 {
			n.addRows(block, rows)
		}
		at := int(n.place)
		for a, count := range c.blocks {
			if count > 1 || a == 0 && c.planes.Peers != nil {
				c.next.weights[at], at = n.upper[a], at+c.next.size
			}
		}
	}
	n.addLoneExtras(c.parts[slab].offspring)
	return n.list
}

// blockSums returns for each axis the sum of each block's upper faces, and then that of its ground.
func (c *coarsening[T]) blockSums(room []T, lo, hi int) (sums [][]T) {
	clear(room)
	sums = slices.Collect(slices.Chunk(room, hi-lo))
	ones, vectors := []T{1, 1}, (hi-lo)/simd.Lanes[T]()
	for class := range c.faces {
		for a, sum := range sums {
			if a < len(c.shape) && class>>a&1 == 1 {
				c.kernels.Blend(sum, sum, c.weights[a*c.size+c.node(class, lo):], ones, vectors)
			} else if a == len(c.shape) && c.ground != nil {
				c.kernels.Blend(sum, sum, c.ground[c.node(class, lo):], ones, vectors)
			}
		}
	}
	return sums
}

func (n *connector[T]) lookAround(block int) {
	at := n.indices(block)
	for a, stride := range n.strides {
		if n.beside[a] = [2]int32{none, none}; at[a] > 0 {
			n.beside[a][0] = n.mains[block-stride]
		}
		if at[a]+1 < n.blocks[a] {
			n.beside[a][1] = n.mains[block+stride]
		}
	}
}

// addFaces takes the faces and the ground of a block's cells.
func (n *connector[T]) addFaces(block int) {
	for class, table := range n.faces {
		node := int32(n.node(class, block))
		from := n.parentOf(node, block)
		if from == none {
			continue
		} else if n.ground != nil {
			n.next.ground[from] += n.ground[node]
		}
		for a, stride := range n.strides {
			side := class >> a & 1 // which faces the next block
			if weight := n.weights[table[4*a+2*side+1]+block]; weight > 0 {
				to := n.parentOf(int32(table[4*a+2*side]+block), block+(2*side-1)*stride)
				if from != n.place || to != n.beside[a][side] {
					n.add(from, to, weight)
				} else if side == 1 {
					n.upper[a] += weight
				}
			}
			if weight := n.weights[table[4*a+3-2*side]+block]; !n.whole[block] && weight > 0 {
				n.add(from, n.parents[table[4*a+2-2*side]+block], weight)
			}
		}
	}
}

// add takes an edge that is no face of the next grid. One to a node that drops out is a ground.
func (n *connector[T]) add(from, to int32, weight T) {
	if to == none {
		n.next.ground[from] += weight
	}
	if to == none || to == from {
		return
	}
	for k := len(n.terms) - 1; k >= max(0, len(n.terms)-8); k-- {
		if t := &n.terms[k]; t.to == to && t.from == from {
			t.weight += weight
			return
		}
	}
	n.terms = append(n.terms, link[T]{from, to, weight})
}

// addRows takes the rows of a block, and lists all the edges that it has added.
func (n *connector[T]) addRows(block int, rows []row) {
	for _, r := range rows {
		from := n.parentOf(r.node, block)
		if from == none {
			continue
		} else if int(r.node) >= n.size && n.ground != nil {
			n.next.ground[from] += n.ground[r.node]
		}
		for _, e := range n.edgesOf(r) {
			if to := n.parentOf(e.to, n.blockOf(e.to)); from != n.place || to == none || !n.addToFace(to, e.weight) {
				n.add(from, to, e.weight)
			}
		}
	}
	slices.SortStableFunc(n.terms, func(p, q link[T]) int { return cmp.Or(int(p.from-q.from), int(p.to-q.to)) })
	for k, t := range n.terms {
		if k > 0 && n.terms[k-1].from == t.from && n.terms[k-1].to == t.to {
			n.list.edges[len(n.list.edges)-1].weight += t.weight
		} else {
			n.list.add(t.from, edge[T]{t.to, t.weight})
		}
	}
	n.terms = n.terms[:0]
}

// addToFace takes an edge from the main part, if that is a face of the next grid.
func (n *connector[T]) addToFace(to int32, weight T) bool {
	for a, beside := range n.beside[:len(n.strides)] {
		if to == beside[1] {
			n.upper[a] += weight
		}
		if to == beside[0] || to == beside[1] {
			return true
		}
	}
	return false
}
