package multigrid

import (
	"slices"

	"github.com/matprobe/matprobe/internal/par"
	"github.com/matprobe/matprobe/internal/vec"
)

// pageRows is the number of rows that one thread builds at a time.
const pageRows = 512

// A page is a run of compressed rows. Row r has a head, from bounds[2r] to
// bounds[2r+1], and a tail from there to bounds[2r+2].
type page struct {
	bounds  []int32
	columns []int32
	values  []float64
}

// A sparse matrix is kept in pages, so that threads can build it in one pass
// without knowing the lengths of the rows.
type sparse struct {
	rows  int
	pages []page
}

func (s *sparse) span(i int32, from, to uint32) ([]int32, []float64) {
	p, r := &s.pages[uint32(i)/pageRows], uint32(i)%pageRows*2
	lo, hi := p.bounds[r+from], p.bounds[r+to]
	return p.columns[lo:hi], p.values[lo:hi]
}

func (s *sparse) row(i int32) ([]int32, []float64)  { return s.span(i, 0, 2) }
func (s *sparse) head(i int32) ([]int32, []float64) { return s.span(i, 0, 1) }
func (s *sparse) tail(i int32) ([]int32, []float64) { return s.span(i, 1, 2) }

func (s *sparse) entries() (count int) {
	for i := range s.pages {
		count += len(s.pages[i].columns)
	}
	return count
}

// A writer is one thread's page in the making, and an accumulator for its next row.
type writer struct {
	page
	sum     []float64 // by column; 0 unless seen
	seen    []uint8
	pattern []int32 // the first count are the columns seen
	count   int
	visit   func(column int, value float64) // add, as a function made once
}

func newWriter(columns int) *writer {
	room := 8 * min(columns, pageRows)
	w := &writer{
		page: page{make([]int32, 0, 2*pageRows+1), make([]int32, 0, room), make([]float64, 0, room)},
		sum:  vec.New(columns), seen: make([]uint8, columns), pattern: make([]int32, columns+1),
	}
	w.visit = func(column int, value float64) { w.add(int32(column), value) }
	return w
}

// add adds v to column j of the accumulator. It has no branch to mispredict.
func (w *writer) add(j int32, v float64) {
	w.pattern[w.count] = j
	w.count += int(1 - w.seen[j])
	w.seen[j] = 1
	w.sum[j] += v
}

// addRow adds a multiple of a row to the accumulator.
func (w *writer) addRow(factor float64, columns []int32, values []float64) {
	pattern, count, sum := w.pattern, w.count, w.sum
	seen, values := w.seen[:len(sum)], values[:len(columns)]
	for k, j := range columns {
		pattern[count] = j
		count += int(1 - seen[j])
		seen[j] = 1
		sum[j] += factor * values[k]
	}
	w.count = count
}

// drain empties the accumulator, and returns the columns that the caller must pop.
func (w *writer) drain() []int32 {
	pattern := w.pattern[:w.count]
	w.count = 0
	return pattern
}

func (w *writer) pop(j int32) float64 {
	v := w.sum[j]
	w.sum[j], w.seen[j] = 0, 0
	return v
}

// put appends an entry to the page.
func (w *writer) put(j int32, v float64) {
	w.columns, w.values = append(w.columns, j), append(w.values, v)
}

// extend appends n entries to the page, for the caller to set.
func (w *writer) extend(n int) ([]int32, []float64) {
	first := len(w.columns)
	w.columns, w.values = slices.Grow(w.columns, n)[:first+n], slices.Grow(w.values, n)[:first+n]
	return w.columns[first:], w.values[first:]
}

// cut ends the head or the tail of a row.
func (w *writer) cut() { w.bounds = append(w.bounds, int32(len(w.columns))) }

// endRow ends a row that is all head.
func (w *writer) endRow() {
	w.cut()
	w.cut()
}

// A workshop holds what the set-up of all levels shares.
type workshop struct {
	writers *vec.Pool[*writer]
	kept    *arena // for the hierarchy
	matrix  *arena // for the matrix of the current level
	scratch *arena // for the rest of that level's set-up
}

func newWorkshop(n int) *workshop {
	return &workshop{vec.NewPool(func() *writer { return newWriter(n) }), newArena(n), newArena(n), newArena(n)}
}

// rowWork is the cost of building a row, in vector entries.
const rowWork = 16

// build returns the matrix whose rows are written by row, on all cores.
func (s *workshop) build(memory *arena, rows int, row func(w *writer, i int32)) sparse {
	pages := make([]page, par.Count(rows, pageRows))
	par.For(len(pages), rows*rowWork, func(p int) {
		w := s.writers.Get()
		defer s.writers.Put(w)
		w.page = page{append(w.bounds[:0], 0), w.columns[:0], w.values[:0]}
		for i := p * pageRows; i < min(rows, (p+1)*pageRows); i++ {
			row(w, int32(i))
		}
		pages[p] = page{clone(memory, w.bounds), clone(memory, w.columns), clone(memory, w.values)}
	})
	return sparse{rows, pages}
}

// compressed is a matrix in plain compressed rows. It may have no values.
type compressed struct {
	start   []int32
	columns []int32
	values  []float64
}

// transposeHeads returns the transpose of the heads of the rows of s.
func (s *sparse) transposeHeads(memory *arena, columns int, withValues bool) compressed {
	start := take[int32](memory, columns+2)
	clear(start)
	for i := range int32(s.rows) {
		head, _ := s.head(i)
		for _, j := range head {
			start[j+2]++
		}
	}
	for j := range columns {
		start[j+2] += start[j+1]
	}
	t := compressed{start: start[:columns+1], columns: take[int32](memory, int(start[columns+1]))}
	if withValues {
		t.values = take[float64](memory, len(t.columns))
	}
	next := start[1:]
	for i := range int32(s.rows) {
		head, values := s.head(i)
		for k, j := range head {
			t.columns[next[j]] = i
			if withValues {
				t.values[next[j]] = values[k]
			}
			next[j]++
		}
	}
	return t
}
