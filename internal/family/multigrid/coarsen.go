package multigrid

// The states of a point that is not coarse. A coarse one has its number on the next level.
const (
	fine      = -1 // strongly coupled to a coarse point
	remote    = -2 // at best, strongly coupled to a fine one
	undecided = -3
)

// coarsen makes the first pass of Ruge and Stüben: the point that most others depend
// on becomes coarse, and they become fine, which raises the worth of the other points
// that they depend on. It returns the state of each point, and the coarse points.
func (s *workshop) coarsen(a *matrix) (state, coarse []int32) {
	state = take[int32](a.memory, a.rows)
	defer s.scratch.release()
	dependants := a.transposeHeads(s.scratch, a.rows, false)
	q := newQueue(s.scratch, dependants.start)
	for i := range state {
		state[i] = undecided
	}
	adjustSupports := func(i, change int32) {
		supports, _ := a.head(i)
		for _, k := range supports {
			if state[k] == undecided {
				q.adjust(k, change)
			}
		}
	}
	for q.advance(state) {
		s.Poll()
		for i := q.pop(); i >= 0; i = q.pop() {
			state[i] = 0
			for _, j := range dependants.columns[dependants.start[i]:dependants.start[i+1]] {
				if state[j] == undecided {
					state[j] = fine
					q.remove(j)
					adjustSupports(j, 1)
				}
			}
			adjustSupports(i, -1)
		}
	}
	return state, numberCoarse(a, state, s.kept)
}

// numberCoarse decides on the points that are left, and numbers the coarse ones.
func numberCoarse(a *matrix, state []int32, memory *arena) []int32 {
	n, count := int32(a.rows), 0
	for i := range n {
		if state[i] == undecided {
			state[i] = leftOver(a, state, i)
		}
		count += oneIf(state[i] == 0)
	}
	coarse := take[int32](memory, count)[:0]
	for i := range n {
		if state[i] == 0 {
			state[i], coarse = int32(len(coarse)), append(coarse, i)
		}
	}
	return coarse
}

// leftOver decides on a point that no other needs. It is coarse only if it has
// something to interpolate, and nothing within two steps to do it from.
func leftOver(a *matrix, state []int32, i int32) int32 {
	supports, _ := a.head(i)
	for _, k := range supports {
		if state[k] >= fine {
			return remote
		}
	}
	if len(supports) == 0 {
		return remote
	}
	return 0
}

// A queue gives the point of the greatest worth, the longest waiting first. It has a
// ring for each worth, whose anchors follow the points in links. Only a window of
// the points is in the rings at a time, which keeps the pass within the cache.
type queue struct {
	links       []link
	points, top int32
	lo, hi      int32 // the window
}

// window is the number of points that compete at a time.
const window = 1 << 16

type link struct{ previous, next, worth int32 }

// newQueue gives point i the worth start[i+1] − start[i], which may at most double.
func newQueue(memory *arena, start []int32) *queue {
	q := &queue{points: int32(len(start) - 1)}
	for i := range q.points {
		q.top = max(q.top, start[i+1]-start[i])
	}
	q.top *= 2
	q.links = take[link](memory, int(q.points)+int(q.top)+1)
	for i := range q.points {
		q.links[i].worth = start[i+1] - start[i]
	}
	return q
}

// advance moves on to the undecided points of the next window, if there is one.
func (q *queue) advance(state []int32) bool {
	for worth := range q.top + 1 {
		anchor := q.points + worth
		q.links[anchor] = link{previous: anchor, next: anchor}
	}
	q.lo, q.hi = q.hi, min(q.points, q.hi+window)
	for i := q.lo; i < q.hi; i++ {
		if state[i] == undecided {
			q.push(i, q.links[i].worth)
		}
	}
	return q.lo < q.hi
}

func (q *queue) holds(i int32) bool { return uint32(i-q.lo) < uint32(q.hi-q.lo) }

func (q *queue) push(i, worth int32) {
	anchor := q.points + worth
	last := q.links[anchor].previous
	q.links[i] = link{last, anchor, worth}
	q.links[last].next, q.links[anchor].previous = i, i
	q.top = max(q.top, worth)
}

func (q *queue) remove(i int32) {
	if q.holds(i) {
		l := q.links[i]
		q.links[l.previous].next, q.links[l.next].previous = l.next, l.previous
	}
}

func (q *queue) adjust(i, change int32) {
	q.links[i].worth += change
	if q.holds(i) {
		q.remove(i)
		q.push(i, q.links[i].worth)
	}
}

// pop returns −1 if no point is worth anything.
func (q *queue) pop() int32 {
	for ; q.top > 0; q.top-- {
		if i := q.links[q.points+q.top].next; i < q.points {
			q.remove(i)
			return i
		}
	}
	return -1
}
