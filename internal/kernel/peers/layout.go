package peers

import "sort"

// A Layout says how processes share a vector. The zero value is a process that has all of it.
type Layout struct {
	Peers *Group
	// Starts holds where the part of each rank starts, and last the length of the whole.
	Starts []int
}

// Offset returns where our part starts.
func (l Layout) Offset() int {
	if l.Peers == nil {
		return 0
	}
	return l.Starts[l.Peers.rank]
}

// Total returns the length of a whole vector, of which this process has n entries.
func (l Layout) Total(n int) int {
	if l.Peers == nil {
		return n
	}
	return l.Starts[l.Peers.size]
}

// Owner returns the rank that has entry i of the whole.
func (l Layout) Owner(i int) int { return sort.SearchInts(l.Starts, i+1) - 1 }

// Scaled returns the layout of a vector with more or fewer entries in the same shares.
func (l Layout) Scaled(times, over int) Layout {
	starts := make([]int, len(l.Starts))
	for rank, start := range l.Starts {
		starts[rank] = start / over * times
	}
	return Layout{l.Peers, starts}
}

// Even returns the layout of n entries whose parts differ by at most one.
func Even(g *Group, n int) Layout {
	starts := make([]int, g.Size()+1)
	for rank := range starts {
		starts[rank] = rank * n / g.Size()
	}
	return Layout{g, starts}
}

// A Span is the entries [Lo, Hi) of a whole vector.
type Span struct{ Lo, Hi int }

// Fetch sets dst to some spans of the vector whose part is x, one after another. Each rank must know what all the others want.
func (l Layout) Fetch(dst, x []float64, wanted func(rank int) []Span) {
	var sends, receives []Message
	l.eachPiece(dst, x, wanted,
		func(rank int, own []float64) { sends = append(sends, With(rank, own)) },
		func(rank int, room []float64) { receives = append(receives, With(rank, room)) })
	l.Peers.Exchange(sends, receives)
}

// Move sets dst to our part, in another layout, of the vector whose part is x.
func (l Layout) Move(dst, x []float64, to Layout) {
	l.Fetch(dst, x, func(rank int) []Span { return []Span{{to.Starts[rank], to.Starts[rank+1]}} })
}

// Deposit is the transpose of [Layout.Fetch]. It adds the terms to the entries that they stand for.
func (l Layout) Deposit(x, terms []float64, wanted func(rank int) []Span) {
	var sends, receives []Message
	var pairs [][2][]float64
	l.eachPiece(terms, x, wanted, func(rank int, own []float64) {
		theirs := make([]float64, len(own))
		receives, pairs = append(receives, With(rank, theirs)), append(pairs, [2][]float64{own, theirs})
	}, func(rank int, room []float64) { sends = append(sends, With(rank, room)) })
	l.Peers.Exchange(sends, receives)
	for _, pair := range pairs {
		for i, v := range pair[1] {
			pair[0][i] += v
		}
	}
}

// eachPiece visits the parts of x that each rank wants, and the parts of the room that each rank fills.
func (l Layout) eachPiece(room, x []float64, wanted func(rank int) []Span, give, take func(rank int, part []float64)) {
	first := l.Offset()
	for rank := range l.Peers.size {
		for _, s := range wanted(rank) {
			if lo, hi := max(s.Lo, first), min(s.Hi, first+len(x)); lo < hi {
				give(rank, x[lo-first:hi-first])
			}
		}
	}
	for _, s := range wanted(l.Peers.rank) {
		for lo := s.Lo; lo < s.Hi; {
			owner := l.Owner(lo)
			hi := min(s.Hi, l.Starts[owner+1])
			take(owner, room[:hi-lo])
			room, lo = room[hi-lo:], hi
		}
	}
}
