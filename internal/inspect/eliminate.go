package inspect

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// An elimination solves for the unknowns whose rows only fix a value, or only tie it to one
// other unknown, as the row of a ghost cell does. For each of them
//
//	xᵢ = (Direct·b)ᵢ + gain[i]·x[root[i]],
//
// where the root is an unknown that stays, or −1. One that stays is its own root.
type elimination struct {
	a      *stencil.Sparse
	root   []int32
	gain   []float64
	master []int32 // the unknown that a row ties its own to, or −1; it may be nil if there are no ties
	count  int
	ties   int     // the rows that might be substituted
	defect float64 // the greatest size of the rest of a fixing row, over its diagonal
}

// maxTies is the length of the longest chain of ties, which leads from a corner to the inside in 3-D.
const maxTies = 3

func eliminate(env *vec.Env, a *stencil.Sparse, symmetric bool) *elimination {
	n := a.Size()
	e := &elimination{a: a, root: make([]int32, n), gain: slices.Repeat([]float64{1}, n), master: slices.Repeat([]int32{-1}, n)}
	var ties []int
	for i := range n {
		env.Poll()
		columns, values := a.Entries(i)
		d, size := 0.0, 0.0
		for k, v := range values {
			if int(columns[k]) == i {
				d = math.Abs(v)
			} else {
				size += math.Abs(v)
			}
		}
		if e.root[i] = int32(i); d > 0 && size <= fixing*d {
			e.root[i], e.gain[i], e.count, e.defect = -1, 0, e.count+1, max(e.defect, size/d)
		} else if other := columns[:min(1, len(columns))]; d > 0 && len(columns) == 2 && !symmetric {
			if int(other[0]) == i {
				other = columns[1:]
			}
			// A symmetric pair is an ordinary dead end. A gain above 1 would amplify errors.
			if j := int(other[0]); a.At(i, j) != a.At(j, i) && size <= (1+nearly)*d {
				e.master[i], ties = other[0], append(ties, i)
			}
		}
	}
	e.ties = len(ties)
	for range maxTies {
		var ready []int
		for _, i := range ties {
			if m := e.master[i]; e.stays(i) && (e.master[m] < 0 || !e.stays(int(m))) {
				ready = append(ready, i)
			}
		}
		for _, i := range ready {
			m := int(e.master[i])
			e.root[i], e.gain[i], e.count = e.root[m], -a.At(i, m)/a.At(i, i)*e.gain[m], e.count+1
		}
	}
	return e
}

func (e *elimination) stays(i int) bool { return int(e.root[i]) == i }

func (e *elimination) allStay(unknowns []int32) bool {
	return !slices.ContainsFunc(unknowns, func(i int32) bool { return e.root[i] != i })
}

// directRow visits a multiple of row i of Direct.
func (e *elimination) directRow(i int, factor float64, visit func(column int, value float64)) {
	for i >= 0 && !e.stays(i) {
		m := -1
		if e.ties > 0 {
			m = int(e.master[i])
		}
		factor /= e.a.At(i, i)
		if visit(i, factor); m >= 0 {
			factor *= -e.a.At(i, m)
		}
		i = m
	}
}

// remainder returns the rows that stay with the other unknowns substituted, in the old
// numbering, and their sums, with 0 for each that is only rounding error.
func (e *elimination) remainder(env *vec.Env, slack float64) (b *stencil.Sparse, sums []float64) {
	n := e.a.Size()
	w, sums := stencil.NewRowWriter(env, n, n, len(e.a.Values)), vec.New(n)
	for i := range n {
		if !e.stays(i) {
			w.EndRow()
			continue
		}
		var sum, allowed float64
		columns, values := e.a.Entries(i)
		// A tied neighbour moves its entry to another column.
		tied := e.ties > 0 && slices.ContainsFunc(columns, func(j int32) bool { return e.root[j] >= 0 && e.root[j] != j })
		for k, j := range columns {
			if root, v := e.root[j], values[k]*e.gain[j]; root >= 0 {
				if sum, allowed = sum+v, allowed+slack*math.Abs(v); tied {
					w.AddTerm(int(root), v)
				} else {
					w.Add(root, v)
				}
			}
		}
		if math.Abs(sum) > allowed {
			sums[i] = sum
		}
		if tied {
			w.EndTerms()
		} else {
			w.EndRow()
		}
	}
	return &w.Sparse, sums
}
