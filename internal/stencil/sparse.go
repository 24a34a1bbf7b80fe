package stencil

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Roundoff is the relative error of one floating-point operation.
const Roundoff = 0x1p-53

type entry struct {
	column int
	value  float64
}

// canonical sorts a row in place, adds up the entries that share a column, and
// drops zeros.
func canonical(row []entry) []entry {
	for k := 1; k < len(row); k++ {
		if row[k].column < row[k-1].column {
			slices.SortStableFunc(row, func(a, b entry) int { return cmp.Compare(a.column, b.column) })
			break
		}
	}
	merged := row[:0]
	for _, a := range row {
		if last := len(merged) - 1; last >= 0 && merged[last].column == a.column {
			merged[last].value += a.value
		} else {
			merged = append(merged, a)
		}
	}
	return slices.DeleteFunc(merged, func(a entry) bool { return a.value == 0 })
}

// Sparse is a matrix in compressed rows, each of them canonical. Narrow
// column indices save a quarter of a product's memory traffic.
type Sparse struct {
	Start   []int
	Columns []int32
	Values  []float64
	Width   int // the number of columns
}

// Size returns the number of rows.
func (r *Sparse) Size() int { return len(r.Start) - 1 }

// Entries returns those of row i.
func (r *Sparse) Entries(i int) ([]int32, []float64) {
	lo, hi := r.Start[i], r.Start[i+1]
	return r.Columns[lo:hi], r.Values[lo:hi]
}

// Apply sets dst = Ax, in pieces of about par.Block entries of A.
func (r *Sparse) Apply(env *vec.Env, dst, x []float64) {
	n, work := len(dst), len(dst)+len(r.Values)
	height := par.Count(n, par.Count(work, par.Block))
	env.For(par.Count(n, height), work, func(piece int) {
		lo := piece * height
		hi := min(n, lo+height)
		multiplyRows(dst[lo:hi], r.Start[lo:hi+1], r.Columns, r.Values, x)
	})
}

func multiplyRows(dst []float64, start []int, columns []int32, values, x []float64) {
	values = values[:len(columns)]
	k := start[0]
	for i, end := range start[1:] {
		var sum float64
		for ; k < end; k++ {
			sum += values[k] * x[columns[k]]
		}
		dst[i] = sum
	}
}

// At returns an entry.
func (r *Sparse) At(i, j int) float64 {
	columns, values := r.Entries(i)
	if k, found := slices.BinarySearch(columns, int32(j)); found {
		return values[k]
	}
	return 0
}

// Transpose returns Aᵀ.
func (r *Sparse) Transpose() *Sparse {
	n := r.Size()
	t := &Sparse{make([]int, r.Width+1), make([]int32, len(r.Columns)), vec.New(len(r.Values)), n}
	for _, j := range r.Columns {
		t.Start[j+1]++
	}
	for j := range r.Width {
		t.Start[j+1] += t.Start[j]
	}
	next := slices.Clone(t.Start)
	for i := range n {
		columns, values := r.Entries(i)
		for k, j := range columns {
			t.Columns[next[j]], t.Values[next[j]] = int32(i), values[k]
			next[j]++
		}
	}
	return t
}

// Equal reports whether two matrices differ by no more than rounding in each entry.
func (r *Sparse) Equal(s *Sparse) bool {
	return slices.Equal(r.Start, s.Start) && slices.Equal(r.Columns, s.Columns) && alike(r.Values, s.Values)
}

// Row visits the entries of row i.
func (r *Sparse) Row(i int, visit func(column int, value float64)) {
	columns, values := r.Entries(i)
	for k, j := range columns {
		visit(int(j), values[k])
	}
}

// Diagonal sets dst to the diagonal of A.
func (r *Sparse) Diagonal(env *vec.Env, dst []float64) {
	env.Range(len(dst), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			dst[i] = r.At(i, i)
		}
	})
}

// Assemble returns the matrix of n rows for which row visits terms that add up to row i, in any
// order, with columns below the width. It calls row from as many threads as env has.
func Assemble(env *vec.Env, n, width int, row func(i int, visit func(column int, value float64))) (*Sparse, error) {
	const height = 2048
	r := &Sparse{Start: make([]int, n+1), Width: width}
	pieces, faults := make([][]entry, par.Count(n, height)), make([]error, par.Count(n, height))
	env.For(len(pieces), 8*n, func(k int) {
		var terms []entry
		add := func(column int, value float64) { terms = append(terms, entry{column, value}) }
		for i := k * height; i < min(n, (k+1)*height); i++ {
			first := len(terms)
			row(i, add)
			for _, a := range terms[first:] {
				if a.column < 0 || a.column >= width {
					faults[k] = fmt.Errorf("%w: row %d of the %dx%d matrix holds the index %d", core.ErrInvalid, i, n, width, a.column)
					return
				}
			}
			terms = terms[:first+len(canonical(terms[first:]))]
			if r.Start[i+1] = len(terms) - first; i == k*height+height/16 {
				terms = slices.Grow(terms, 16*len(terms))
			}
		}
		pieces[k] = terms
	})
	if err := cmp.Or(faults...); err != nil {
		return nil, err
	}
	for i := range n {
		r.Start[i+1] += r.Start[i]
	}
	r.Columns, r.Values = make([]int32, r.Start[n]), vec.New(r.Start[n])
	env.For(len(pieces), r.Start[n], func(k int) {
		for m, a := range pieces[k] {
			r.Columns[r.Start[k*height]+m], r.Values[r.Start[k*height]+m] = int32(a.column), a.value
		}
	})
	return r, nil
}

// CheckFinite names the first entry that is NaN or infinite.
func (r *Sparse) CheckFinite(env *vec.Env) error {
	if k := env.FirstNonFinite(r.Values); k >= 0 {
		next, _ := slices.BinarySearch(r.Start, k+1)
		return fmt.Errorf("%w: the matrix is %v in row %d, column %d", core.ErrNotFinite, r.Values[k], next-1, r.Columns[k])
	}
	return nil
}

// EachEntry visits the nonzero entries of row i of a kernel, by rising column.
func EachEntry(k Kernel, i int, visit func(i, j int, value float64)) {
	terms := make([]entry, 0, 8)
	k.Row(i, func(column int, value float64) { terms = append(terms, entry{column, value}) })
	for _, a := range canonical(terms) {
		visit(i, a.column, a.value)
	}
}

// Copy returns the n rows of a kernel as a sparse matrix, which is the kernel itself if that is one.
func Copy(env *vec.Env, k Kernel, n int) *Sparse {
	r, ok := k.(*Sparse)
	if !ok {
		r, _ = Assemble(env, n, n, k.Row) // a kernel's columns are in range
	}
	return r
}
