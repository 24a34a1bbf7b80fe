package inspect

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// number gives K the unknowns that stay. On a mesh it gets the whole box around them, so that it has a mesh too.
func (r *reducer) number(m *mesh.Mesh) {
	n := len(r.root)
	r.place, r.unknown = slices.Repeat([]int32{-1}, n), vec.Indices[int32](n)[:0]
	keep := func(i int) { r.place[i], r.unknown = int32(len(r.unknown)), append(r.unknown, int32(i)) }
	if m == nil {
		for i := range n {
			if r.inK(i) {
				keep(i)
			}
		}
		return
	}
	shape := [3]int{1, 1, 1}
	copy(shape[3-len(m.Shape):], m.Shape)
	lo, hi := r.box(shape)
	for plane := lo[0]; plane <= hi[0]; plane++ {
		for line := lo[1]; line <= hi[1]; line++ {
			for at := lo[2]; at <= hi[2]; at++ {
				keep((plane*shape[1]+line)*shape[2] + at)
			}
		}
	}
}

func (r *reducer) inK(i int) bool { return r.stays(i) || i == r.pin }

// box returns the corners of the least one that holds the unknowns of K.
func (r *reducer) box(shape [3]int) (lo, hi [3]int) {
	lo = shape
	for line := range shape[0] * shape[1] {
		start, first, last := line*shape[2], 0, shape[2]-1
		for first <= last && !r.inK(start+first) {
			first++
		}
		for first < last && !r.inK(start+last) {
			last--
		}
		if first <= last {
			lo = [3]int{min(lo[0], line/shape[1]), min(lo[1], line%shape[1]), min(lo[2], first)}
			hi = [3]int{max(hi[0], line/shape[1]), max(hi[1], line%shape[1]), max(hi[2], last)}
		}
	}
	return lo, hi
}

// matrix returns K. Its diagonal follows from the row sums, so that those which vanish still do.
// An unknown that was taken out but keeps its place has a row of its own, of a typical size.
func (r *reducer) matrix() *stencil.Sparse {
	var typical float64
	for i := 0; i < len(r.left) && len(r.unknown) > len(r.root)-r.count; i++ {
		typical += math.Abs(r.left[i]*r.b.At(i, i)*r.right[i]) / float64(len(r.root)-r.count)
	}
	w := stencil.NewRowWriter(r.env, len(r.unknown), len(r.unknown), len(r.b.Values)+r.count)
	for place, unknown := range r.unknown {
		switch i := int(unknown); {
		case i == r.pin:
			for j, sum := range r.sums {
				if sum != 0 {
					w.AddTerm(int(r.place[j]), -r.left[j]*sum)
					w.AddTerm(place, r.left[j]*sum)
				}
			}
			w.EndTerms()
		case r.stays(i):
			r.writeRow(w, i)
		default:
			w.Add(int32(place), typical)
			w.EndRow()
		}
	}
	return &w.Sparse
}

// writeRow writes the row of K for an unknown that stays. It spends that row of B.
func (r *reducer) writeRow(w *stencil.RowWriter, i int) {
	columns, values := r.b.Entries(i)
	left, right, own := r.left[i], r.right[i], -1
	grounding := left * r.sums[i]
	diagonal := grounding
	for k, j := range columns {
		if int(j) == i {
			own = k
			continue
		}
		v := left * values[k] * r.right[j]
		if r.symmetric {
			v = v/2 + r.left[j]*r.mirrored[r.b.Start[i]+k]*right/2
		}
		values[k], diagonal = v, diagonal-v
	}
	if own >= 0 && (r.pin < 0 || grounding == 0) { // then the row is in order
		values[own] = diagonal
		for k, j := range columns {
			w.Add(r.place[j], values[k])
		}
		w.EndRow()
		return
	}
	for k, j := range columns {
		if k != own {
			w.AddTerm(int(r.place[j]), values[k])
		}
	}
	if w.AddTerm(int(r.place[i]), diagonal); r.pin >= 0 {
		w.AddTerm(int(r.place[r.pin]), -grounding)
	}
	w.EndTerms()
}
