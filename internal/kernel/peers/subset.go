package peers

import "slices"

// Subset returns the group of some ranks, which include ours. It is not collective.
func (g *Group) Subset(ranks []int) *Group {
	if len(ranks) == g.Size() {
		return g
	}
	s := &subset{g.transport, ranks, slices.Index(ranks, g.rank)}
	return NewGroup(s, s.rank, len(ranks))
}

// A subset needs no communicator of its own, which would have to be freed.
type subset struct {
	parent Transport
	ranks  []int
	rank   int
}

func (s *subset) Reduce(values []float64, op Op) { reduceOnTree(s, s.rank, len(s.ranks), values, op) }

func (s *subset) Exchange(sends, receives []Message) {
	renumbered := func(list []Message) (out []Message) {
		for _, m := range list {
			out = append(out, Message{s.ranks[m.Rank], m.Data})
		}
		return out
	}
	s.parent.Exchange(renumbered(sends), renumbered(receives))
}

// reduceOnTree combines the values up a binomial tree, and sends the result down it.
func reduceOnTree(t Transport, rank, size int, values []float64, op Op) {
	theirs, step := make([]float64, len(values)), 1
	for ; step < size && rank&step == 0; step *= 2 {
		if rank+step >= size {
			continue
		}
		t.Exchange(nil, []Message{With(rank+step, theirs)})
		for i, v := range theirs {
			if op == OpSum {
				values[i] += v
			} else {
				values[i] = max(values[i], v)
			}
		}
	}
	if parent := []Message{With(rank-step, values)}; rank > 0 {
		t.Exchange(parent, nil)
		t.Exchange(nil, parent)
	}
	for step /= 2; step > 0; step /= 2 {
		if rank+step < size {
			t.Exchange([]Message{With(rank+step, values)}, nil)
		}
	}
}
