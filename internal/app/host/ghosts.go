package host

import (
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/peers"
)

// ghosts are the entries of a shared vector that our rows need of other ranks.
type ghosts struct {
	group *peers.Group
	// columns are their places in the whole vector, in rising order.
	columns    []int
	neighbours []neighbour
}

// A neighbour has the ghosts [lo, hi), and wants some of our entries.
type neighbour struct {
	rank, lo, hi int
	wants        []int
}

// newGhosts tells each rank which of some columns it has. It takes over the list, which may repeat them.
func newGhosts(l peers.Layout, columns []int) *ghosts {
	slices.Sort(columns)
	g := &ghosts{group: l.Peers, columns: slices.Compact(columns)}
	var sends, receives []peers.Message
	counts := make([]int, l.Peers.Size())
	for rank := range counts {
		n := neighbour{rank: rank, lo: g.place(l.Starts[rank]), hi: g.place(l.Starts[rank+1])}
		g.neighbours = append(g.neighbours, n)
		sends, receives = append(sends, peers.With(rank, []int{n.hi - n.lo})), append(receives, peers.With(rank, counts[rank:rank+1]))
	}
	l.Peers.Exchange(sends, receives)
	for rank, n := range g.neighbours {
		g.neighbours[rank].wants = make([]int, counts[rank])
		var theirs []int
		for _, column := range g.columns[n.lo:n.hi] {
			theirs = append(theirs, column-l.Starts[rank])
		}
		sends[rank], receives[rank] = peers.With(rank, theirs), peers.With(rank, g.neighbours[rank].wants)
	}
	l.Peers.Exchange(sends, receives)
	g.neighbours = slices.DeleteFunc(g.neighbours, func(n neighbour) bool { return n.lo == n.hi && len(n.wants) == 0 })
	return g
}

// place returns the number of the first ghost that does not lie before a column.
func (g *ghosts) place(column int) int {
	k, _ := slices.BinarySearch(g.columns, column)
	return k
}

// fetch returns the ghosts of the vector whose part is x.
func (g *ghosts) fetch(x []float64) []float64 {
	values := make([]float64, len(g.columns))
	var sends, receives []peers.Message
	for _, n := range g.neighbours {
		wanted := make([]float64, len(n.wants))
		for k, i := range n.wants {
			wanted[k] = x[i]
		}
		sends, receives = append(sends, peers.With(n.rank, wanted)), append(receives, peers.With(n.rank, values[n.lo:n.hi]))
	}
	g.group.Exchange(sends, receives)
	return values
}

// deposit is the transpose of fetch. It adds a term for each ghost to the entry that it stands for.
func (g *ghosts) deposit(x, terms []float64) {
	var sends, receives []peers.Message
	theirs := make([][]float64, len(g.neighbours))
	for k, n := range g.neighbours {
		theirs[k] = make([]float64, len(n.wants))
		sends, receives = append(sends, peers.With(n.rank, terms[n.lo:n.hi])), append(receives, peers.With(n.rank, theirs[k]))
	}
	g.group.Exchange(sends, receives)
	for k, n := range g.neighbours {
		for m, i := range n.wants {
			x[i] += theirs[k][m]
		}
	}
}
