package stencil

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// roundoff is the relative error of one floating-point operation.
const roundoff = 0x1p-53

type entry struct {
	column int
	value  float64
}

// canonical sorts a row in place, adds up the entries that share a column, and
// drops zeros.
func canonical(row []entry) []entry {
	slices.SortStableFunc(row, func(a, b entry) int { return cmp.Compare(a.column, b.column) })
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

// Sparse is a square matrix in compressed rows, each of them canonical. Narrow
// column indices save a quarter of a product's memory traffic.
type Sparse struct {
	Start   []int
	Columns []int32
	Values  []float64
}

// Size returns the number of rows.
func (r *Sparse) Size() int { return len(r.Start) - 1 }

func (r *Sparse) row(i int) ([]int32, []float64) {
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

func (r *Sparse) diagonal(i int) float64 {
	columns, values := r.row(i)
	if k, found := slices.BinarySearch(columns, int32(i)); found {
		return values[k]
	}
	return 0
}

// Transpose returns Aᵀ.
func (r *Sparse) Transpose() *Sparse {
	n := r.Size()
	t := &Sparse{make([]int, n+1), make([]int32, len(r.Columns)), make([]float64, len(r.Values))}
	for _, j := range r.Columns {
		t.Start[j+1]++
	}
	for j := range n {
		t.Start[j+1] += t.Start[j]
	}
	next := slices.Clone(t.Start)
	for i := range n {
		columns, values := r.row(i)
		for k, j := range columns {
			t.Columns[next[j]], t.Values[next[j]] = int32(i), values[k]
			next[j]++
		}
	}
	return t
}

// Equal reports whether two matrices differ by no more than rounding in each entry.
func (r *Sparse) Equal(s *Sparse) bool {
	return slices.Equal(r.Start, s.Start) && slices.Equal(r.Columns, s.Columns) &&
		slices.EqualFunc(r.Values, s.Values, func(a, b float64) bool { return math.Abs(a-b) <= 8*roundoff*math.Abs(a) })
}

// RowProperties reports, up to the rounding of a row's sum, whether every row
// sums to 0, and whether each diagonal entry outweighs the rest of its row.
func (r *Sparse) RowProperties() (sumToZero, dominant bool) {
	sumToZero, dominant = true, true
	for i := 0; i < r.Size() && (sumToZero || dominant); i++ {
		_, values := r.row(i)
		sum, magnitude, slack := rowSums(values)
		if math.IsInf(magnitude, 0) {
			return false, false
		}
		sumToZero = sumToZero && math.Abs(sum) <= slack
		dominant = dominant && r.diagonal(i) >= magnitude/2-slack
	}
	return sumToZero, dominant
}

// rowSums returns Σ v, Σ |v| and a bound on their rounding errors.
func rowSums(values []float64) (sum, magnitude, slack float64) {
	for _, v := range values {
		sum += v
		magnitude += math.Abs(v)
	}
	return sum, magnitude, float64(len(values)) * roundoff * magnitude
}

// Row visits the entries of row i.
func (r *Sparse) Row(i int, visit func(column int, value float64)) {
	columns, values := r.row(i)
	for k, j := range columns {
		visit(int(j), values[k])
	}
}

// Diagonal sets dst to the diagonal of A.
func (r *Sparse) Diagonal(env *vec.Env, dst []float64) {
	env.Range(len(dst), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			dst[i] = r.diagonal(i)
		}
	})
}

// Assemble returns the n×n matrix for which row visits terms that add up to row i, in any
// order. It calls row from one goroutine, and checks what that gives. Entries is a guess at their number.
func Assemble(env *vec.Env, n, entries int, row func(i int, visit func(column int, value float64))) (*Sparse, error) {
	r := &Sparse{make([]int, n+1), make([]int32, 0, entries), make([]float64, 0, entries)}
	var terms []entry
	add := func(column int, value float64) { terms = append(terms, entry{column, value}) }
	for i := range n {
		env.Poll()
		terms = terms[:0]
		row(i, add)
		if k := slices.IndexFunc(terms, func(a entry) bool { return a.column < 0 || a.column >= n }); k >= 0 {
			return nil, fmt.Errorf("%w: row %d of the %dx%d matrix holds the index %d", core.ErrInvalid, i, n, n, terms[k].column)
		}
		for _, a := range canonical(terms) {
			r.Columns, r.Values = append(r.Columns, int32(a.column)), append(r.Values, a.value)
		}
		r.Start[i+1] = len(r.Columns)
	}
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
