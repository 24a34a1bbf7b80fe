package fieldio

import (
	"iter"
	"math"

	"github.com/matprobe/matprobe/internal/kernel/peers"
)

// A part is the cells of an array that one process has: those from lo to hi in each period.
type part struct{ lo, hi, period int }

// partOf returns that of a rank in an array of so many cells.
func partOf(l peers.Layout, rank, cells int) part {
	if l.Peers == nil {
		return part{0, cells, cells}
	}
	return part{l.Starts[rank], l.Starts[rank+1], l.Total(0)}
}

// before counts our cells before some cell of the array. For one of ours, that is its index.
func (p part) before(cell int) int {
	return cell/p.period*(p.hi-p.lo) + min(max(cell%p.period, p.lo), p.hi) - p.lo
}

// index is [part.before] for one cell after another, and spares most of them the division.
func (p part) index(cell int) (i int, ours bool) {
	if cell >= p.period {
		i, cell = cell/p.period*(p.hi-p.lo), cell%p.period
	}
	return i + cell - p.lo, p.lo <= cell && cell < p.hi
}

// cell is the inverse of [part.before].
func (p part) cell(i int) int { return i/(p.hi-p.lo)*p.period + p.lo + i%(p.hi-p.lo) }

// meets reports whether we have any of the cells [from, to).
func (p part) meets(from, to int) bool { return p.before(from) < p.before(to) }

// among returns those of our values that belong to the cells [from, to).
func (p part) among(values []float64, from, to int) []float64 {
	return values[p.before(from):p.before(to)]
}

// runs yields the start and the end of each stretch of ours among the cells [from, to).
func (p part) runs(from, to int) iter.Seq2[int, int] {
	return func(yield func(lo, hi int) bool) {
		for start := from - from%p.period; start < to; start += p.period {
			if lo, hi := max(start+p.lo, from), min(start+p.hi, to); lo < hi && !yield(lo, hi) {
				return
			}
		}
	}
}

// cells returns the size of the whole array.
func (f Field) cells() int {
	cells := 1
	for _, n := range f.Shape {
		cells *= n
	}
	return cells
}

func (f Field) part() part { return partOf(f.Layout, f.Layout.Peers.Rank(), f.cells()) }

// Earliest takes from each process an index into its values, or -1 for none. It returns
// the first of these cells in the whole array and its value, or -1. It is collective.
func (f Field) Earliest(i int) (cell int, value float64) {
	ours := math.Inf(1)
	if i >= 0 {
		ours = float64(f.part().cell(i))
	}
	first := f.Layout.Peers.Least(ours)
	if math.IsInf(first, 1) {
		return -1, 0
	}
	var found []float64
	if ours == first {
		found = f.Values[i : i+1]
	}
	return int(first), peers.Concat(f.Layout.Peers, found)[0]
}
