package multigrid

import "math"

// A row of P keeps its maxWeights largest weights and any that tie with them, and
// none below minWeight times the largest. That keeps the coarse matrices sparse.
const (
	maxWeights = 4
	minWeight  = 0.19
	tie        = 1 - 1e-6
)

// An interpolation is the matrix P from the coarse points to all.
type interpolation struct {
	sparse
	// deficit is 1 − P·1, free of cancellation. It is 0 where the row sum of A is.
	deficit []float64
	// ideal is 1 for a point of a symmetric matrix whose neighbours are all coarse, and
	// that is interpolated by its own equation, so that its row of AP vanishes.
	ideal []uint8
}

// interpolate returns the weights. A point i solves its own equation, in which a strong
// neighbour that is not coarse is replaced by a mean of i and the coarse points near it,
// and a weak neighbour by i itself.
func (s *workshop) interpolate(a *matrix, state []int32) *interpolation {
	p := &interpolation{deficit: take[float64](s.scratch, a.rows), ideal: take[uint8](s.scratch, a.rows)}
	p.sparse = s.build(s.scratch, a.rows, func(w *writer, i int32) {
		p.deficit[i], p.ideal[i] = 0, 0
		if state[i] >= 0 {
			w.put(state[i], 1)
			w.endHead()
			return
		}
		strong, values := a.head(i)
		for k, j := range strong {
			if state[j] >= 0 {
				w.add(j, -values[k])
			}
		}
		direct := len(w.pattern) == len(strong)
		if !direct {
			w.spreadFineNeighbours(a, state, i)
		}
		weak, values := a.tail(i)
		ideal := s.symmetric && a.kind == nil && direct && len(strong) > 0 && a.rowSum[i] >= 0 && allCoarse(state, weak, values)
		if ideal {
			w.addRow(-1, weak, values)
		}
		p.deficit[i], p.ideal[i] = w.putWeights(state, max(a.rowSum[i], 0), ideal), uint8(oneIf(ideal))
	})
	return p
}

// allCoarse reports whether entries are all negative couplings to coarse points.
func allCoarse(state, columns []int32, values []float64) bool {
	for k, j := range columns {
		if state[j] < 0 || values[k] > 0 {
			return false
		}
	}
	return true
}

// spreadFineNeighbours shares out the strong couplings of i to points that are not coarse.
// If such a point depends on none of the coarse points found so far, its own join them.
func (w *writer) spreadFineNeighbours(a *matrix, state []int32, i int32) {
	strong, couplings := a.head(i)
	for at, k := range strong {
		if state[k] >= 0 {
			continue
		}
		supports, values := a.head(k)
		shared, weights, total := w.amongSeen(supports, values, i)
		if len(shared) == 0 {
			for _, j := range supports {
				if state[j] >= 0 {
					w.add(j, 0)
				}
			}
			shared, weights, total = w.amongSeen(supports, values, i)
		}
		factor := -couplings[at] / total
		for m, j := range shared {
			w.sum[j] += factor * weights[m]
		}
	}
}

// amongSeen returns the entries of a row that are in the pattern, and their sum with that of column i.
func (w *writer) amongSeen(columns []int32, values []float64, i int32) (shared []int32, weights []float64, total float64) {
	shared, weights = w.spareRow(len(columns))
	count, seen, values := 0, w.seen, values[:len(columns)]
	for m, j := range columns {
		shared[count], weights[count] = j, values[m]
		count += int(seen[j])
		if j == i {
			total = values[m]
		}
	}
	for _, v := range weights[:count] {
		total += v
	}
	return shared[:count], weights, total
}

// putWeights turns the accumulated couplings into a row of P, and returns its deficit.
func (w *writer) putWeights(state []int32, rowSum float64, keepAll bool) (deficit float64) {
	pattern := w.drain()
	var limit, total, kept float64
	if !keepAll {
		limit = w.smallestKept(pattern)
	}
	first := len(w.values)
	for _, j := range pattern {
		v := w.pop(j)
		total += v
		if v > limit {
			w.put(state[j], v)
			kept += v
		}
	}
	w.endHead()
	if kept == 0 {
		return 1
	}
	factor := total / (total + rowSum) / kept
	for k := first; k < len(w.values); k++ {
		w.values[k] *= factor
	}
	return rowSum / (total + rowSum)
}

func (w *writer) smallestKept(pattern []int32) float64 {
	// Positive numbers are ordered as their bits are, and integers compare without branches.
	var largest [maxWeights]uint64 // in falling order
	for _, j := range pattern {
		v := math.Float64bits(w.sum[j])
		for k := range maxWeights {
			largest[k], v = max(largest[k], v), min(largest[k], v)
		}
	}
	return max(minWeight*math.Float64frombits(largest[0]), tie*math.Float64frombits(largest[maxWeights-1]))
}
