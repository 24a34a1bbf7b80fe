package operators

import (
	"cmp"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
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

// rows is a square matrix in compressed rows, each of them canonical. Narrow
// column indices save a quarter of a product's memory traffic.
type rows struct {
	start   []int
	columns []int32
	values  []float64
}

func (r *rows) size() int { return len(r.start) - 1 }

func (r *rows) row(i int) ([]int32, []float64) {
	lo, hi := r.start[i], r.start[i+1]
	return r.columns[lo:hi], r.values[lo:hi]
}

// apply sets dst = Ax, in pieces of about par.Block entries of A.
func (r *rows) apply(dst, x []float64) {
	n, work := len(dst), len(dst)+len(r.values)
	height := par.Count(n, par.Count(work, par.Block))
	par.For(par.Count(n, height), work, func(piece int) {
		lo := piece * height
		hi := min(n, lo+height)
		multiplyRows(dst[lo:hi], r.start[lo:hi+1], r.columns, r.values, x)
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

func (r *rows) diagonal(i int) float64 {
	columns, values := r.row(i)
	if k, found := slices.BinarySearch(columns, int32(i)); found {
		return values[k]
	}
	return 0
}

func (r *rows) transpose() *rows {
	n := r.size()
	t := &rows{make([]int, n+1), make([]int32, len(r.columns)), make([]float64, len(r.values))}
	for _, j := range r.columns {
		t.start[j+1]++
	}
	for j := range n {
		t.start[j+1] += t.start[j]
	}
	next := slices.Clone(t.start)
	for i := range n {
		columns, values := r.row(i)
		for k, j := range columns {
			t.columns[next[j]], t.values[next[j]] = int32(i), values[k]
			next[j]++
		}
	}
	return t
}

// equal reports whether two matrices differ by no more than rounding in each entry.
func (r *rows) equal(s *rows) bool {
	return slices.Equal(r.start, s.start) && slices.Equal(r.columns, s.columns) &&
		slices.EqualFunc(r.values, s.values, func(a, b float64) bool { return math.Abs(a-b) <= 8*roundoff*math.Abs(a) })
}

// rowProperties reports, up to the rounding of a row's sum, whether every row
// sums to 0, and whether each diagonal entry outweighs the rest of its row.
func (r *rows) rowProperties() (sumToZero, dominant bool) {
	sumToZero, dominant = true, true
	for i := 0; i < r.size() && (sumToZero || dominant); i++ {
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
