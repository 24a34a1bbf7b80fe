package multigrid

// A row of P keeps its maxWeights largest weights and any that tie with them, and
// none below minWeight times the largest. That keeps the coarse matrices sparse.
var (
	maxWeights = 4
	minWeight  = 0.19
)

const tie = 1 - 1e-6

// An interpolation is the matrix P from the coarse points to all.
type interpolation struct {
	sparse
	// deficit is 1 − P·1, free of cancellation. It is 0 where the row sum of A is.
	deficit []float64
	// ideal is 1 for a point that is interpolated by its own equation, so that its
	// row of AP vanishes.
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
			w.endRow()
			return
		}
		strong, values := a.head(i)
		for k, j := range strong {
			if state[j] >= 0 {
				w.add(j, -values[k])
			}
		}
		direct := w.count == len(strong)
		if !direct {
			w.spreadFineNeighbours(a, state, i)
		}
		weak, _ := a.tail(i)
		ideal := direct && len(weak) == 0 && a.rowSum[i] >= 0
		p.deficit[i], p.ideal[i] = w.putWeights(state, max(a.rowSum[i], 0), ideal), uint8(oneIf(ideal))
	})
	return p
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
		values = values[:len(supports)]
		var shared, back, all float64
		for m, j := range supports {
			shared += values[m] * float64(w.seen[j])
			all += values[m]
			if j == i {
				back = values[m]
			}
		}
		if shared >= minShared*all {
			shared = w.admit(state, supports, values)
		}
		if shared == 0 {
			continue
		}
		factor := -couplings[at] / (shared + back)
		for m, j := range supports {
			w.sum[j] += factor * values[m] * float64(w.seen[j])
		}
	}
}

var minShared = 0.0

// admit adds the coarse points of a row to the pattern, and returns the sum of their entries.
func (w *writer) admit(state, columns []int32, values []float64) (sum float64) {
	for m, j := range columns {
		if state[j] >= 0 {
			w.add(j, 0)
			sum += values[m]
		}
	}
	return sum
}

// putWeights turns the accumulated couplings into a row of P, and returns its deficit.
func (w *writer) putWeights(state []int32, rowSum float64, keepAll bool) (deficit float64) {
	defer w.endRow()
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
	var largest [8]float64 // in falling order
	for _, j := range pattern {
		v := w.sum[j]
		for k := range maxWeights {
			largest[k], v = max(largest[k], v), min(largest[k], v)
		}
	}
	return max(minWeight*largest[0], tie*largest[maxWeights-1])
}
