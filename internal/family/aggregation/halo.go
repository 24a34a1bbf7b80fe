package aggregation

import (
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A route carries the values of some nodes to some nodes of other processes.
type route struct{ sends, receives []parcel }

// A parcel is the nodes of one message, and the rank that it goes to or comes from.
type parcel struct {
	rank  int
	nodes []int32
}

func (r route) reversed() route { return route{r.receives, r.sends} }

// carry sets the nodes of dst that a route leads to from those of x. It returns the room for the messages, which may have grown.
func carry[T any](group *peers.Group, r route, dst, x, room []T) []T {
	count := 0
	for _, list := range [][]parcel{r.sends, r.receives} {
		for _, p := range list {
			count += len(p.nodes)
		}
	}
	room = slices.Grow(room[:0], count)[:count]
	var sends, receives []peers.Message
	rest := room
	for _, p := range r.sends {
		for k, node := range p.nodes {
			rest[k] = x[node]
		}
		sends, rest = append(sends, peers.With(p.rank, rest[:len(p.nodes)])), rest[len(p.nodes):]
	}
	arrived := rest
	for _, p := range r.receives {
		receives, rest = append(receives, peers.With(p.rank, rest[:len(p.nodes)])), rest[len(p.nodes):]
	}
	group.Exchange(sends, receives)
	for _, p := range r.receives {
		for k, node := range p.nodes {
			dst[node] = arrived[k]
		}
		arrived = arrived[len(p.nodes):]
	}
	return room
}

func (s *station[T]) carry(r route, dst, x []T) {
	s.parcels = carry(s.planes.Peers, r, dst, x, s.parcels)
}

// trade brings the ghosts of x up to date before a stage of a leg. After the first, only one colour has changed.
func (s *station[T]) trade(stage int) {
	if s.planes.Peers != nil && stage == 1 {
		s.carry(s.halo, s.x, s.x)
	} else if s.planes.Peers != nil && stage > 1 {
		s.carry(s.halves[(stage-1)%2], s.x, s.x)
	}
}

// haloOfColour returns the part of the halo that has one colour.
func (l *level[T]) haloOfColour(colour int) route {
	only := func(parcels []parcel) (kept []parcel) {
		for _, p := range parcels {
			kept = append(kept, parcel{p.rank, slices.DeleteFunc(slices.Clone(p.nodes), func(node int32) bool { return l.colourOf(l.home(node)) != colour })})
		}
		return kept
	}
	return route{only(l.halo.sends), only(l.halo.receives)}
}

// addGhost appends one of a colour, and returns its node. Its home lies in no block.
func (l *level[T]) addGhost(colour int) int32 {
	l.homes, l.ghosts = append(l.homes, int32(l.node((colour+l.planes.Offset())%2, l.span))), l.ghosts+1
	return int32(l.size + len(l.homes) - 1)
}

// nodeOfCell returns the place of a cell, given in C order.
func (l *layout) nodeOfCell(i int) int32 {
	var cell [3]int
	for a, rest := len(l.shape)-1, uint32(i); a >= 0; a-- {
		cell[a], rest = int(rest%uint32(l.shape[a])), rest/uint32(l.shape[a])
	}
	return int32(l.nodeAt(cell[:len(l.shape)]))
}

// haloOfSeams gives the finest level a ghost for each face of a seam, the lower one's first.
func (l *level[T]) haloOfSeams(m *mesh.Mesh) {
	group := m.Peers()
	m.EachSeam(0, m.Size, func(end, _, lo, hi int) {
		rank := (group.Rank() + group.Size() + 2*end - 1) % group.Size()
		plane := m.Planes.Offset() + end*(m.Shape[0]-1)
		beyond := (plane + 2*end - 1 + m.Whole().Shape[0]) % m.Whole().Shape[0]
		own, ghosts := make([]int32, hi-lo), make([]int32, hi-lo)
		l.homes = slices.Grow(l.homes, 2*len(ghosts)-len(l.homes))
		for face := range own {
			own[face] = l.nodeOfCell(lo + face)
			ghosts[face] = l.addGhost(l.colourOf(own[face]) + plane + beyond)
		}
		// Two ranks on a ring meet twice, and what one sends down, the other gets from above.
		l.halo = route{append(l.halo.sends, parcel{rank, own}), slices.Insert(l.halo.receives, 0, parcel{rank, ghosts})}
	})
}

// coarsenHalo gives the next level a ghost for each parent of this one's, in the order in which they first occur.
func (c *coarsening[T]) coarsenHalo(env *vec.Env) {
	if c.planes.Peers == nil {
		return
	}
	// The code of a parent is 0 for none, and otherwise twice its place in the list from 1 on, plus its colour.
	codes, loan := vec.BorrowAs[int32](env, c.next.length())
	defer env.Return(loan)
	var sends, receives []peers.Message
	for _, p := range c.halo.sends {
		message, parents := make([]int32, len(p.nodes)), make([]int32, 0, len(p.nodes)/3)
		for k, node := range p.nodes {
			if message[k] = c.parentOf(node, c.blockOf(node)); message[k] != none {
				codes[message[k]] = 0
			}
		}
		for k, parent := range message {
			if message[k] = 0; parent == none {
				continue
			} else if codes[parent] == 0 {
				parents = append(parents, parent)
				codes[parent] = int32(2*len(parents) + c.next.colourOf(c.next.home(parent)))
			}
			message[k] = codes[parent]
		}
		sends, c.next.halo.sends = append(sends, peers.With(p.rank, message)), append(c.next.halo.sends, parcel{p.rank, parents})
	}
	theirs := make([][]int32, len(c.halo.receives))
	for k, p := range c.halo.receives {
		theirs[k] = make([]int32, len(p.nodes))
		receives = append(receives, peers.With(p.rank, theirs[k]))
	}
	c.planes.Peers.Exchange(sends, receives)
	for n, p := range c.halo.receives {
		ghosts := []int32{none}
		for k, code := range theirs[n] {
			if int(code/2) == len(ghosts) {
				ghosts = append(ghosts, c.next.addGhost(int(code%2)))
			}
			c.parents[p.nodes[k]] = ghosts[code/2]
		}
		c.next.halo.receives = append(c.next.halo.receives, parcel{p.rank, ghosts[1:]})
	}
}
