package aggregation

import (
	"cmp"
	"maps"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// No aggregate crosses a seam, so a thin slab with an odd number of planes would be coarsened poorly across.
// Such a level is dealt out anew, and a small one goes to rank 0, where it costs no message.
const (
	thinSlab      = 4
	gatheredCells = 4096
)

// A step leads from a level to the next.
type step struct {
	// blocks is the layout of the next level as it is made, with a cell for each of our blocks.
	blocks *layout
	move   *move // or nil, if it stays so
}

// A move deals out the planes of a level anew.
type move struct {
	// planes has all the ranks that had the level, though some get none.
	planes peers.Layout
	layout *layout // nil for those
}

// stepFrom plans the step from a level that has more than one cell.
func stepFrom(l *layout) step {
	group := l.planes.Peers
	if group == nil {
		return step{blocks: newLayout(l.blocks, peers.Layout{})}
	}
	made, awkward := peers.Layout{Peers: group, Starts: []int{0}}, false
	for rank := range group.Size() {
		count := (l.planes.Starts[rank+1] - l.planes.Starts[rank] + 1) / 2
		made.Starts = append(made.Starts, made.Starts[rank]+count)
		awkward = awkward || count < thinSlab && count%2 == 1 && rank < group.Size()-1
	}
	s, height := step{blocks: newLayout(l.blocks, made)}, made.Total(0)
	switch {
	case height*s.blocks.planeCells() <= gatheredCells:
		s.move = newMove(s.blocks, 1)
	case awkward:
		s.move = newMove(s.blocks, min(group.Size(), height/2))
	}
	return s
}

// newMove deals out pairs of planes to some ranks, which are spread among all.
func newMove(l *layout, takers int) *move {
	group, height := l.planes.Peers, l.planes.Total(0)
	m, ranks, starts := &move{planes: peers.Layout{Peers: group}}, []int{}, []int{}
	for rank := range group.Size() {
		k := par.Count(rank*takers, group.Size()) // the takers before it
		start := min(height, 2*(k*((height+1)/2)/takers))
		if m.planes.Starts = append(m.planes.Starts, start); k < takers && k*group.Size()/takers == rank {
			ranks, starts = append(ranks, rank), append(starts, start)
		}
	}
	m.planes.Starts, starts = append(m.planes.Starts, height), append(starts, height)
	if k := slices.Index(ranks, group.Rank()); k >= 0 {
		planes := peers.Layout{Peers: group.Subset(ranks), Starts: starts}
		m.layout = newLayout(append([]int{starts[k+1] - starts[k]}, l.shape[1:]...), planes)
	}
	return m
}

func (l *layout) planeCells() int {
	cells := 1
	for _, n := range l.shape[1:] {
		cells *= n
	}
	return cells
}

// An onward is the route from a level as it was made to where it has gone.
type onward struct {
	route
	length int // of its vectors as it was made
}

// A name stands for a node in every process: its home in the C order of the whole grid, and for an extra a number above 0.
type name struct{ cell, extra int64 }

// A movedNode is a node on its way, with the weights of its upper faces if it is a cell. Its edges follow those of the one before.
type movedNode[T simd.Float] struct {
	name
	ground T
	upper  [3]T
	edges  int32
}

type movedEdge[T simd.Float] struct {
	to     name
	weight T
}

// A load is what one process sends another.
type load[T simd.Float] struct {
	nodes []movedNode[T]
	edges []movedEdge[T]
}

// regroup moves a level that is not coarsened yet. The result is nil if this process gets no part of it.
func regroup[T simd.Float](env *vec.Env, l *level[T], rows []rowList[T], m *move) (*level[T], []rowList[T], *onward) {
	group, way := l.planes.Peers, &onward{length: l.length()}
	var loads []load[T]
	loads, way.sends = l.pack(rows, m.planes)
	sizes, arrived := make([][2]int, len(loads)), []load[T]{}
	var sends, receives []peers.Message
	for k, p := range way.sends {
		sizes[k] = [2]int{len(loads[k].nodes), len(loads[k].edges)}
		sends = append(sends, peers.With(p.rank, sizes[k][:]))
	}
	var expected [][]int
	for lo, hi := m.planes.Offset(), m.planes.Starts[group.Rank()+1]; lo < hi; lo = l.planes.Starts[l.planes.Owner(lo)+1] {
		expected = append(expected, make([]int, 2))
		way.receives, receives = append(way.receives, parcel{rank: l.planes.Owner(lo)}), append(receives, peers.With(l.planes.Owner(lo), expected[len(expected)-1]))
	}
	group.Exchange(sends, receives)
	sends, receives = nil, nil
	for k, p := range way.sends {
		sends = append(sends, peers.With(p.rank, loads[k].nodes), peers.With(p.rank, loads[k].edges))
	}
	for k, p := range way.receives {
		arrived = append(arrived, load[T]{make([]movedNode[T], expected[k][0]), make([]movedEdge[T], expected[k][1])})
		receives = append(receives, peers.With(p.rank, arrived[k].nodes), peers.With(p.rank, arrived[k].edges))
	}
	if group.Exchange(sends, receives); m.layout == nil {
		return nil, nil, way
	}
	moved := &level[T]{layout: m.layout}
	return moved, moved.unpack(env, arrived, way.receives, l.layout, l.ground != nil), way
}

// names returns that of each node, ghosts included.
func (l *level[T]) names() []name {
	names, first := make([]name, l.length()), l.planes.Offset()*l.planeCells()
	for i := range l.shape[0] * l.planeCells() {
		names[l.nodeOfCell(i)].cell = int64(first + i)
	}
	for k, home := range l.homes[:len(l.homes)-l.ghosts] {
		names[l.size+k] = name{names[home].cell, int64(l.planes.Peers.Rank())<<32 + int64(k) + 1}
	}
	carry(l.planes.Peers, l.halo, names, names, nil)
	return names
}

// pack returns a load for each rank that gets some of our planes, and the nodes in it.
func (l *level[T]) pack(lists []rowList[T], planes peers.Layout) (loads []load[T], parcels []parcel) {
	names, plane, edges := l.names(), l.planeCells(), map[int32][]edge[T]{}
	owner := func(node int32) int { return planes.Owner(int(names[node].cell) / plane) }
	for _, list := range lists {
		for _, r := range list.rows {
			edges[r.node] = slices.Clip(list.edges[r.from:r.to])
		}
	}
	nodes := make([]int32, 0, l.shape[0]*plane+len(l.homes))
	for i := range l.shape[0] * plane {
		node := l.nodeOfCell(i)
		if nodes = append(nodes, node); i < plane || owner(node) == owner(nodes[i-plane]) {
			continue
		}
		if below := nodes[i-plane]; l.weights[below] > 0 { // The face will be a seam.
			edges[node], edges[below] = append(edges[node], edge[T]{below, l.weights[below]}), append(edges[below], edge[T]{node, l.weights[below]})
			l.weights[below] = 0
		}
	}
	for k := range len(l.homes) - l.ghosts {
		nodes = append(nodes, int32(l.size+k))
	}
	for _, node := range nodes {
		k := slices.IndexFunc(parcels, func(p parcel) bool { return p.rank == owner(node) })
		if k < 0 {
			k, loads, parcels = len(loads), append(loads, load[T]{}), append(parcels, parcel{rank: owner(node)})
		}
		moved := movedNode[T]{name: names[node], ground: l.groundOf(node), edges: int32(len(edges[node]))}
		for a := 0; a < len(l.shape) && int(node) < l.size; a++ {
			moved.upper[a] = l.weights[a*l.size+int(node)]
		}
		for _, e := range edges[node] {
			loads[k].edges = append(loads[k].edges, movedEdge[T]{names[e.to], e.weight})
		}
		loads[k].nodes, parcels[k].nodes = append(loads[k].nodes, moved), append(parcels[k].nodes, node)
	}
	return loads, parcels
}

// unpack fills a level from the loads of one with another layout, and returns its rows. It gives each parcel its nodes.
func (l *level[T]) unpack(env *vec.Env, loads []load[T], parcels []parcel, from *layout, grounded bool) []rowList[T] {
	plane := from.planeCells()
	first, extras := int64(l.planes.Offset()*plane), map[name]int32{}
	for k, load := range loads {
		for _, n := range load.nodes {
			node := l.nodeOfCell(int(n.cell - first))
			if n.extra > 0 {
				node, l.homes = int32(l.size+len(l.homes)), append(l.homes, node)
				extras[n.name] = node
			}
			parcels[k].nodes = append(parcels[k].nodes, node)
		}
	}
	if l.planes.Peers != nil {
		l.haloOfLoads(loads, parcels, extras)
	}
	if l.weights = zeroed[T](env, len(l.shape)*l.size); grounded {
		l.ground = zeroed[T](env, l.length())
	}
	lists := make([]rowList[T], len(loads))
	for k, load := range loads {
		for i, n := range load.nodes {
			node := parcels[k].nodes[i]
			if grounded {
				l.ground[node] = n.ground
			}
			for a := 0; a < len(l.shape) && n.extra == 0; a++ {
				l.weights[a*l.size+int(node)] = n.upper[a+len(from.shape)-len(l.shape)]
			}
			for _, e := range load.edges[:n.edges] {
				to, listed := extras[e.to]
				if !listed {
					to = l.nodeOfCell(int(e.to.cell - first))
				}
				switch step := e.to.cell - n.cell; {
				case listed || n.extra > 0 || step != int64(plane) && step != -int64(plane):
					lists[k].add(node, edge[T]{to, e.weight})
				case step > 0: // A seam has become a face.
					l.weights[node] += e.weight
				}
			}
			if load.edges = load.edges[n.edges:]; n.edges == 0 && n.extra > 0 {
				lists[k].rows = append(lists[k].rows, row{node: node})
			}
		}
	}
	return lists
}

// haloOfLoads makes a ghost of each node of another rank that an edge leads to, and adds it to the known ones. Edges go both ways, so
// each side can list the nodes that the other needs.
func (l *level[T]) haloOfLoads(loads []load[T], parcels []parcel, known map[name]int32) {
	plane, group := int64(l.planeCells()), l.planes.Peers
	ours, theirs := map[int]map[name]int32{}, map[int]map[name]int32{}
	for k, load := range loads {
		for i, n := range load.nodes {
			for _, e := range load.edges[:n.edges] {
				rank := l.planes.Owner(int(e.to.cell / plane))
				if rank == group.Rank() {
					continue
				} else if ours[rank] == nil {
					ours[rank], theirs[rank] = map[name]int32{}, map[name]int32{}
				}
				ours[rank][n.name], theirs[rank][e.to] = parcels[k].nodes[i], none
			}
			load.edges = load.edges[n.edges:]
		}
	}
	inOrder := func(nodes map[name]int32) []name {
		return slices.SortedFunc(maps.Keys(nodes), func(p, q name) int { return cmp.Or(cmp.Compare(p.cell, q.cell), cmp.Compare(p.extra, q.extra)) })
	}
	for _, rank := range slices.Sorted(maps.Keys(ours)) {
		sent, received := parcel{rank: rank}, parcel{rank: rank}
		for _, n := range inOrder(ours[rank]) {
			sent.nodes = append(sent.nodes, ours[rank][n])
		}
		for _, n := range inOrder(theirs[rank]) {
			known[n] = l.addGhost(l.colourOf(l.nodeOfCell(int(n.cell%plane))) + l.planes.Offset() + int(n.cell/plane))
			received.nodes = append(received.nodes, known[n])
		}
		l.halo = route{append(l.halo.sends, sent), append(l.halo.receives, received)}
	}
}
