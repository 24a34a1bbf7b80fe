package stencil

import "github.com/matprobe/matprobe/internal/kernel/vec"

// A RowWriter makes a sparse matrix row by row, in place. Where most rows come in order, that
// is several times as fast as [Assemble], which sorts and copies each.
type RowWriter struct {
	Sparse
	env   *vec.Env
	terms []entry
}

// NewRowWriter returns one for n rows, with room for about so many entries.
func NewRowWriter(env *vec.Env, n, width, entries int) *RowWriter {
	return &RowWriter{env: env, Sparse: Sparse{vec.Indices[int](n + 1)[:1], vec.Indices[int32](entries)[:0], vec.New(entries)[:0], width}}
}

// Add appends an entry to the current row, unless it is 0. Its column must be above the last one's.
func (w *RowWriter) Add(column int32, value float64) {
	if value != 0 {
		w.Columns, w.Values = append(w.Columns, column), append(w.Values, value)
	}
}

// EndRow moves on to the next.
func (w *RowWriter) EndRow() {
	if w.Start = append(w.Start, len(w.Columns)); len(w.Start)%1024 == 0 {
		w.env.Poll()
	}
}

// AddTerm notes a term of the current row, in any order, for [RowWriter.EndTerms].
func (w *RowWriter) AddTerm(column int, value float64) {
	w.terms = append(w.terms, entry{column, value})
}

// EndTerms makes a row of the sums of the terms.
func (w *RowWriter) EndTerms() {
	for _, a := range canonical(w.terms) {
		w.Add(int32(a.column), a.value)
	}
	w.terms = w.terms[:0]
	w.EndRow()
}

// Mirrored returns the entry (j, i) in the place of each entry (i, j), or nil if some has none.
// The result is borrowed.
func (r *Sparse) Mirrored(env *vec.Env) []float64 {
	mirrored, next := env.Borrow(len(r.Values)), vec.Indices[int](r.Size())
	copy(next, r.Start)
	for i := range next {
		if i%1024 == 0 {
			env.Poll()
		}
		// The rows before i have each used up their own entry of row j.
		for k := r.Start[i]; k < r.Start[i+1]; k++ {
			j := r.Columns[k]
			m := next[j]
			if m == r.Start[j+1] || int(r.Columns[m]) != i {
				env.Return(mirrored)
				return nil
			}
			mirrored[k], next[j] = r.Values[m], m+1
		}
	}
	return mirrored
}

// MatchesMirror reports whether the entries differ from the mirrored ones by no more than rounding.
func (r *Sparse) MatchesMirror(mirrored []float64) bool { return alike(r.Values, mirrored) }
