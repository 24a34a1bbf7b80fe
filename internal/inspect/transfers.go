package inspect

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/stencil"
)

// gatherRow visits a multiple of the row of Gather for unknown i.
func (r *reducer) gatherRow(i int, sign float64, visit func(column int, value float64)) {
	if r.stays(i) {
		visit(i, sign*r.left[i])
		columns, values := r.a.Entries(i)
		for k, j := range columns {
			r.directRow(int(j), -sign*r.left[i]*values[k], visit)
		}
	}
}

func (r *reducer) gather() *stencil.Sparse {
	n := len(r.root)
	w := stencil.NewRowWriter(r.env, len(r.unknown), n, len(r.unknown)+2*r.count)
	for _, unknown := range r.unknown {
		i := int(unknown)
		if columns, _ := r.a.Entries(i); r.stays(i) && r.allStay(columns) {
			w.Add(unknown, r.left[i])
			w.EndRow()
			continue
		}
		r.gatherRow(i, 1, w.AddTerm)
		for j := 0; j < n && i == r.pin; j++ { // which makes the right-hand side consistent
			r.gatherRow(j, -1, w.AddTerm)
		}
		w.EndTerms()
	}
	return &w.Sparse
}

func (r *reducer) direct() *stencil.Sparse {
	w := stencil.NewRowWriter(r.env, len(r.root), len(r.root), r.count)
	for i := range r.root {
		if r.stays(i) {
			w.EndRow()
		} else {
			r.directRow(i, 1, w.AddTerm)
			w.EndTerms()
		}
	}
	return &w.Sparse
}

// transfers sets Direct, Gather and Scatter.
func (r *reducer) transfers(dst *reduced, symmetric, oneSign bool) {
	dst.direct, dst.gather = r.direct(), r.gather()
	if dst.symmetric, dst.definite = symmetric, symmetric && oneSign; symmetric {
		// The weights are ±1, and the same on each island.
		dst.scatter = dst.gather.Transpose()
		for k, place := range dst.scatter.Columns {
			i := int(r.unknown[place])
			if i == r.pin {
				i = slices.IndexFunc(r.root, func(root int32) bool { return root >= 0 })
			}
			dst.scatter.Values[k] *= r.left[i]
		}
		return
	}
	if dst.scatter = r.scatter(); dst.inner.null != nil {
		dst.signs = assemble(r.env, len(r.root), len(r.unknown), func(i int, visit func(column int, value float64)) {
			if r.stays(i) {
				visit(int(r.place[i]), math.Copysign(1, r.left[i]))
			}
		})
	}
}

// scatter returns that of a matrix that is not symmetric.
func (r *reducer) scatter() *stencil.Sparse {
	w := stencil.NewRowWriter(r.env, len(r.root), len(r.unknown), len(r.root))
	for i, root := range r.root {
		switch {
		case root < 0:
			w.EndRow()
		case r.pin < 0:
			w.Add(r.place[root], r.gain[i]*r.right[root])
			w.EndRow()
		default:
			w.AddTerm(int(r.place[root]), r.gain[i]*r.right[root])
			w.AddTerm(int(r.place[r.pin]), -r.gain[i]*r.right[root])
			w.EndTerms()
		}
	}
	return &w.Sparse
}
