package multigrid

import (
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A writer is one thread's page in the making, and an accumulator for its next row.
// Its loops avoid branches on the data, which a rough medium makes unpredictable.
type writer struct {
	page
	sum     []float64 // by column; 0 unless seen
	seen    []uint8
	pattern []int32 // the columns seen
	// visit is add, as a function that is made once.
	visit func(column int, value float64)
	// spare is room for one row.
	spare page
}

func newWriter(env *vec.Env, columns int) *writer {
	room := 8 * min(columns, pageRows)
	w := &writer{
		page: page{make([]int32, 0, 2*pageRows+1), make([]int32, 0, room), make([]float64, 0, room)},
		sum:  env.Borrow(columns), seen: make([]uint8, columns), pattern: make([]int32, 0, 64),
	}
	clear(w.sum)
	w.visit = func(column int, value float64) { w.add(int32(column), value) }
	return w
}

// add adds v to column j of the accumulator.
func (w *writer) add(j int32, v float64) {
	w.pattern = append(w.pattern, j)
	w.pattern = w.pattern[:len(w.pattern)-int(w.seen[j])]
	w.seen[j] = 1
	w.sum[j] += v
}

// addRow adds a multiple of a row to the accumulator.
func (w *writer) addRow(factor float64, columns []int32, values []float64) {
	count, sum := len(w.pattern), w.sum
	if count+len(columns) > cap(w.pattern) {
		w.pattern = slices.Grow(w.pattern, len(columns))
	}
	pattern, seen, values := w.pattern[:cap(w.pattern)], w.seen[:len(sum)], values[:len(columns)]
	for k, j := range columns {
		pattern[count] = j
		count += int(1 - seen[j])
		seen[j] = 1
		sum[j] += factor * values[k]
	}
	w.pattern = w.pattern[:count]
}

// drain empties the accumulator, and returns the columns that the caller must pop.
func (w *writer) drain() []int32 {
	pattern := w.pattern
	w.pattern = w.pattern[:0]
	return pattern
}

func (w *writer) pop(j int32) float64 {
	v := w.sum[j]
	w.sum[j], w.seen[j] = 0, 0
	return v
}

// popAll moves the accumulator to the spare row.
func (w *writer) popAll() ([]int32, []float64) {
	pattern := w.drain()
	columns, values := w.spareRow(len(pattern))
	for k, j := range pattern {
		columns[k], values[k] = j, w.pop(j)
	}
	return columns, values
}

func (w *writer) spareRow(n int) ([]int32, []float64) {
	if n > len(w.spare.columns) {
		w.spare.extend(n + 64)
	}
	return w.spare.columns[:n], w.spare.values[:n]
}

// put appends an entry.
func (p *page) put(j int32, v float64) {
	p.columns = append(p.columns, j)
	p.values = append(p.values, v)
}

// extend appends n entries, for the caller to set.
func (p *page) extend(n int) ([]int32, []float64) {
	first := len(p.columns)
	if first+n > min(cap(p.columns), cap(p.values)) {
		p.columns, p.values = slices.Grow(p.columns, first+n), slices.Grow(p.values, first+n)
	}
	p.truncate(first + n)
	return p.columns[first:], p.values[first:]
}

func (p *page) truncate(n int) {
	p.columns = p.columns[:n]
	p.values = p.values[:n]
}

// endRow ends a row whose tail starts at the given entry of the page.
func (p *page) endRow(tail int) { p.bounds = append(p.bounds, int32(tail), int32(len(p.columns))) }

// endHead ends a row that has no tail.
func (p *page) endHead() { p.endRow(len(p.columns)) }

// putSplit moves the accumulator to a row whose head is the entries below limit that are of
// the kind of unknown i, if there are kinds. It drops zeros.
func (w *writer) putSplit(limit float64, kind []uint8, i int32) {
	first, pattern := len(w.columns), w.drain()
	columns, values := w.extend(len(pattern))
	weakColumns, weakValues := w.spareRow(len(pattern))
	head, tail := 0, 0
	for _, j := range pattern {
		v := w.pop(j)
		columns[head], values[head], weakColumns[tail], weakValues[tail] = j, v, j, v
		strong := oneIf(v < limit)
		if kind != nil {
			strong &= oneIf(kind[j] == kind[i])
		}
		head, tail = head+strong, tail+oneIf(v != 0)-strong
	}
	for k := range tail {
		columns[head+k], values[head+k] = weakColumns[k], weakValues[k]
	}
	w.truncate(first + head + tail)
	w.endRow(first + head)
}

// oneIf compiles to no branch.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
