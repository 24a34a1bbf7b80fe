package inspect

import (
	"cmp"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// The commonest disguises of a stencil are fixed values on its walls, and scaled rows. They are undone here
// on its fields, in a third of the memory that compressed rows take. Anything else is left to [reduceRows].

// reduceStencil returns the plainer system, or nil if the stencil is not of that kind.
func reduceStencil(env *vec.Env, e *Entries, c census, slack float64) *reduced {
	p, ok := e.model.(*stencil.Points)
	if !ok || c.fixed == 1 || !roomy(p, p.N) { // a single fixed value may be a pin
		return nil
	}
	r := &reducer{elimination: findFixed(env, p), env: env, pin: -1, symmetric: true}
	lo, hi := r.box(p.N)
	shape := [3]int{hi[0] - lo[0] + 1, hi[1] - lo[1] + 1, hi[2] - lo[2] + 1}
	if !roomy(p, shape) || r.cutLinks(p) {
		return nil
	}
	r.number(e.Mesh)
	k := r.trimmed(p, shape)
	s, ok := symmetriseStencil(env, k, slack)
	if !ok || r.count == 0 && s.jump <= 1+1e-10 {
		env.Return(k.Fields...)
		return nil
	}
	r.left, r.right = vec.New(e.n), r.gain // which is 1 for all that stay
	var typical float64
	for place, i := range r.unknown {
		r.left[i], typical = s.weights[place], typical+k.Fields[0][place]/float64(e.n-r.count)
	}
	env.Return(s.weights)
	for place, i := range r.unknown {
		if !r.stays(int(i)) {
			k.Fields[0][place] = typical
		}
	}
	result := &reduced{inner: fromPoints(env, k, nil, fromUs), unknown: r.unknown, defect: max(r.defect, s.mismatch)}
	if s.jump > 1+1e-10 {
		result.steps = append(result.steps, rowsRescaled)
	}
	oneSign := min(c.positive, c.negative) == 0
	result.steps = append(result.steps, r.lastSteps(oneSign)...)
	r.transfers(result, e.traits.Symmetric, oneSign)
	return result
}

// roomy reports whether each offset of a stencil would lead to a neighbour of its own on a shape.
func roomy(p *stencil.Points, shape [3]int) bool {
	for axis, n := range shape {
		if n < 4 && (p.N[axis] > 1 || axis >= 3-p.Dims) {
			return false
		}
	}
	return hasRadiusOne(p)
}

// findFixed returns the elimination of the rows that only fix a value, with no matrix yet.
func findFixed(env *vec.Env, p *stencil.Points) *elimination {
	n := p.Size()
	e := &elimination{root: vec.Indices[int32](n), gain: vec.New(n)}
	total := core.ReduceRows(env, p, n, func(rows core.RowSizes, lo int) (part elimination) {
		for k, d := range rows.Diagonal {
			if i, size := lo+k, rows.Size[k]; d != 0 && size <= fixing*math.Abs(d) {
				e.root[i], part.count, part.defect = -1, part.count+1, max(part.defect, size/math.Abs(d))
			} else {
				e.root[i], e.gain[i] = int32(i), 1
			}
		}
		return part
	}, func(a, b elimination) elimination {
		return elimination{count: a.count + b.count, defect: max(a.defect, b.defect)}
	})
	e.count, e.defect = total.count, total.defect
	return e
}

// cutLinks gives the elimination the only entries that it reads: those in the columns of the fixed values.
// It reports whether some row may tie its unknown to one other.
func (r *reducer) cutLinks(p *stencil.Points) (tied bool) {
	type cut struct {
		link
		value float64
	}
	var cuts []cut
	for i := range r.root {
		if r.stays(i) {
			if mayTie(p, i) {
				return true
			}
			continue
		}
		cuts = append(cuts, cut{link{i, i}, p.Fields[0][i]})
		for k, o := range p.Offsets {
			if from := neighbour(p.N, i, [3]int{-o[0], -o[1], -o[2]}); r.stays(from) {
				cuts = append(cuts, cut{link{from, i}, p.Fields[k][from]})
			}
		}
	}
	slices.SortFunc(cuts, func(a, b cut) int { return cmp.Or(a.row-b.row, a.column-b.column) })
	w := stencil.NewRowWriter(r.env, len(r.root), len(r.root), len(cuts))
	for i := range r.root {
		for ; len(cuts) > 0 && cuts[0].row == i; cuts = cuts[1:] {
			w.Add(int32(cuts[0].column), cuts[0].value)
		}
		w.EndRow()
	}
	r.a = &w.Sparse
	return false
}

// mayTie reports whether row i couples its cell to just one other, and not as that one's row does.
func mayTie(p *stencil.Points, i int) bool {
	only := 0
	for k := 1; k < len(p.Fields); k++ {
		if p.Fields[k][i] != 0 {
			if only != 0 {
				return false
			}
			only = k
		}
	}
	o := p.Offsets[only]
	return only != 0 && p.Fields[only][i] != p.Fields[p.Opposite(only)][neighbour(p.N, i, o)]
}

// neighbour returns the cell at an offset of up to one step from cell i, around the edges.
func neighbour(shape [3]int, i int, o [3]int) (j int) {
	for axis, at := range [3]int{i / shape[2] / shape[1], i / shape[2] % shape[1], i % shape[2]} {
		j = j*shape[axis] + (at+o[axis]+shape[axis])%shape[axis]
	}
	return j
}

// trimmed returns the stencil on the box of K, with nothing in the rows or the columns of the fixed values.
func (r *reducer) trimmed(p *stencil.Points, shape [3]int) *stencil.Points {
	b := &stencil.Points{Dims: p.Dims, N: shape, Offsets: p.Offsets}
	for range p.Fields {
		b.Fields = append(b.Fields, r.env.Borrow(b.Size()))
	}
	b.EachLine(r.env, func(_, _, start int) {
		for k, field := range p.Fields {
			copy(b.Fields[k][start:start+shape[2]], field[r.unknown[start]:])
		}
	})
	for place, unknown := range r.unknown {
		if i := int(unknown); r.a.Start[i+1] > r.a.Start[i] {
			for k, o := range p.Offsets {
				if !r.stays(i) || !r.stays(neighbour(p.N, i, o)) {
					b.Fields[k][place] = 0
				}
			}
		}
	}
	return b
}
