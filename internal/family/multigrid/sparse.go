package multigrid

import (
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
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

// dot returns the product of the entries from lo to hi with x.
func dot(columns []int32, values, x []float64, lo, hi int32) (sum float64) {
	columns = columns[:hi]
	values = values[:len(columns)]
	for k := uint(lo); k < uint(len(columns)); k++ {
		sum += values[k] * x[columns[k]]
	}
	return sum
}

// A workshop holds what the set-up of all levels shares.
type workshop struct {
	*vec.Env
	strength  float64
	symmetric bool
	writers   *vec.Pool[*writer]
	size      int
	kept      *arena // for the hierarchy
	scratch   *arena // for one step of the set-up
}

// maxWriters bounds the threads of a set-up, as each needs an accumulator as long as a vector.
const maxWriters = 8

func newWorkshop(env *vec.Env, n int, symmetric bool, strength float64) *workshop {
	limited := *env
	limited.Limit = min(env.Threads(), maxWriters)
	s := &workshop{Env: &limited, size: n, strength: strength, symmetric: symmetric}
	s.writers, s.kept, s.scratch = vec.NewPool(func() *writer { return newWriter(env, n) }), s.newArena(), s.newArena()
	return s
}

// rowWork is the cost of building a row, in vector entries.
const rowWork = 32

// build returns the matrix whose rows are written by row, on all cores.
func (s *workshop) build(memory *arena, rows int, row func(w *writer, i int32)) sparse {
	pages := make([]page, par.Count(rows, pageRows))
	s.For(len(pages), rows*rowWork, func(p int) {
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
