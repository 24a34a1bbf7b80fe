package inspect

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A reduced is a [core.Reduction], with the entries of its K = Gather·A·Scatter.
type reduced struct {
	inner                   *Entries
	direct, gather, scatter *stencil.Sparse
	defect                  float64
	// symmetric means that Scatter is the transpose of Gather, and definite that Direct is positive too.
	symmetric, definite bool
	// pinned means that K is singular only because it has a pinned unknown back.
	pinned bool
	// signs takes a vector of K to the sign of each row's weight in A.
	signs *stencil.Sparse
	// unknown is that of A at each place of K.
	unknown []int32
	// steps says in words what was undone.
	steps []string
}

// A reducer holds the steps from A to K = diag(left)·B·diag(right), in the numbering of A.
type reducer struct {
	*elimination
	env         *vec.Env
	b           *stencil.Sparse
	sums        []float64 // of B·diag(right)
	left, right []float64
	symmetric   bool    // K is
	place       []int32 // of each unknown in K, or −1
	unknown     []int32 // at each place
	pin         int     // the one fixed unknown, if K has it back, or −1
}

// reduce returns the plainer system behind a matrix, or nil if it is as plain as it gets.
func reduce(env *vec.Env, e *Entries, c census, slack float64) *reduced {
	symmetric, oneSign := e.traits.Symmetric, min(c.positive, c.negative) == 0
	if c.coupled == 0 || c.fixed == 0 && oneSign && symmetric {
		return nil
	}
	a := stencil.Copy(env, e.model, e.n)
	r := &reducer{elimination: eliminate(env, a, symmetric), env: env, pin: -1}
	r.b, r.sums = r.remainder(env, slack)
	result := &reduced{defect: r.defect}
	s, ok := symmetrise(env, r.b)
	switch r.left, r.right = s.weights, slices.Repeat([]float64{1}, e.n); {
	case ok && (s.jump == 1 && symmetric || s.undoesDisguise(r.b, r.sums)):
		r.symmetric, result.defect = true, max(result.defect, s.mismatch)
		if s.jump > 1 && s.scalesColumns(r.b, r.sums) {
			r.scaleColumns(slack)
			result.steps = append(result.steps, "its columns are rescaled to make it symmetric")
		} else if s.jump > 1+1e-10 {
			result.steps = append(result.steps, "its rows are rescaled to make it symmetric")
		}
	case c.feeble > 0 || c.fixed == 0 && oneSign:
		return nil
	default:
		r.left = vec.New(e.n)
		for i := range r.left {
			r.left[i] = math.Copysign(1, a.At(i, i))
		}
	}
	if r.count > 0 {
		result.steps = append(result.steps, fmt.Sprintf("the rows that only fix a value, %d of them, are taken out", r.count))
	}
	if !oneSign && r.changesSigns() {
		result.steps = append(result.steps, "some rows change sign")
	}
	if len(result.steps) == 0 || r.count == e.n {
		return nil
	}
	if r.symmetric && s.islands == 1 {
		r.findPin()
	}
	r.number(e.Mesh)
	result.inner, result.pinned = fromSparse(env, r.matrix(), fromUs), r.pin >= 0
	result.unknown = r.unknown
	r.transfers(result, symmetric, oneSign)
	return result
}

func (r *reducer) changesSigns() bool {
	for i, w := range r.left {
		if r.stays(i) && w*r.right[i] < 0 {
			return true
		}
	}
	return false
}

// scaleColumns moves the weights from the rows to the columns.
func (r *reducer) scaleColumns(slack float64) {
	for i, w := range r.left {
		r.left[i], r.right[i] = 1, 1/w
	}
	for i := range r.sums {
		var sum, allowed float64
		r.b.Row(i, func(j int, v float64) { sum, allowed = sum+v*r.right[j], allowed+math.Abs(v*r.right[j]) })
		// The weights carry the rounding of a whole path.
		if r.sums[i] = sum; math.Abs(sum) <= 1e3*slack*allowed {
			r.sums[i] = 0
		}
	}
}

// findPin looks for one fixed unknown that alone grounds the rest, through a few neighbours.
// With its row back the system is singular, but has no hole, which suits the transforms.
func (r *reducer) findPin() {
	const mostNeighbours = 26
	grounded := 0
	for i, sum := range r.sums {
		if r.left[i]*sum < 0 {
			return
		} else if sum != 0 {
			grounded++
		}
	}
	if pin := slices.Index(r.root, -1); r.count == 1 && pin >= 0 && grounded > 0 && grounded <= mostNeighbours {
		r.pin = pin
	}
}

// number gives K the unknowns that stay. On a mesh it gets the whole box around them, so that it has a mesh too.
func (r *reducer) number(m *mesh.Mesh) {
	kept := func(i int) bool { return r.stays(i) || i == r.pin }
	if m != nil {
		lo, hi := [3]int{m.Size, m.Size, m.Size}, [3]int{}
		for i := range r.root {
			for a := 0; a < len(m.Axes) && kept(i); a++ {
				at := i / m.Axes[a].Stride % m.Shape[a]
				lo[a], hi[a] = min(lo[a], at), max(hi[a], at)
			}
		}
		kept = func(i int) bool {
			for a, axis := range m.Axes {
				if at := i / axis.Stride % axis.Cells; at < lo[a] || at > hi[a] {
					return false
				}
			}
			return true
		}
	}
	r.place = slices.Repeat([]int32{-1}, len(r.root))
	for i := range r.place {
		if kept(i) {
			r.place[i], r.unknown = int32(len(r.unknown)), append(r.unknown, int32(i))
		}
	}
}

// matrix returns K. Its diagonal follows from the row sums, so that those which vanish still do.
// An unknown that was taken out but keeps its place has a row of its own, of a typical size.
func (r *reducer) matrix() *stencil.Sparse {
	var typical float64
	for i, w := range r.left {
		typical += math.Abs(w*r.b.At(i, i)*r.right[i]) / float64(len(r.root)-r.count)
	}
	return assemble(r.env, len(r.unknown), len(r.unknown), func(place int, visit func(column int, value float64)) {
		i := int(r.unknown[place])
		switch {
		case i == r.pin:
			for j, sum := range r.sums {
				if sum != 0 {
					visit(int(r.place[j]), -r.left[j]*sum)
					visit(place, r.left[j]*sum)
				}
			}
			return
		case !r.stays(i):
			visit(place, typical)
			return
		}
		diagonal := r.left[i] * r.sums[i]
		if r.pin >= 0 {
			visit(int(r.place[r.pin]), -diagonal)
		}
		columns, values := r.b.Entries(i)
		for k, j := range columns {
			if int(j) == i {
				continue
			}
			v := r.left[i] * values[k] * r.right[j]
			if r.symmetric {
				v = v/2 + r.left[j]*r.b.At(int(j), i)*r.right[i]/2
			}
			diagonal -= v
			visit(int(r.place[j]), v)
		}
		visit(place, diagonal)
	})
}

// transfers sets Direct, Gather and Scatter.
func (r *reducer) transfers(dst *reduced, symmetric, oneSign bool) {
	n, inner := len(r.root), len(r.unknown)
	dst.direct = assemble(r.env, n, n, func(i int, visit func(column int, value float64)) { r.directRow(i, 1, visit) })
	gatherRow := func(i int, sign float64, visit func(column int, value float64)) {
		if r.stays(i) {
			visit(i, sign*r.left[i])
			columns, values := r.a.Entries(i)
			for k, j := range columns {
				r.directRow(int(j), -sign*r.left[i]*values[k], visit)
			}
		}
	}
	dst.gather = assemble(r.env, inner, n, func(place int, visit func(column int, value float64)) {
		gatherRow(int(r.unknown[place]), 1, visit)
		for i := 0; i < n && int(r.unknown[place]) == r.pin; i++ { // which makes the right-hand side consistent
			gatherRow(i, -1, visit)
		}
	})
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
	dst.scatter = assemble(r.env, n, inner, func(i int, visit func(column int, value float64)) {
		if root := r.root[i]; root >= 0 {
			v := r.gain[i] * r.right[root]
			if visit(int(r.place[root]), v); r.pin >= 0 {
				visit(int(r.place[r.pin]), -v)
			}
		}
	})
	dst.signs = assemble(r.env, n, inner, func(i int, visit func(column int, value float64)) {
		if r.stays(i) {
			visit(int(r.place[i]), math.Copysign(1, r.left[i]))
		}
	})
}

// complete adds the reduction to a form, and the null spaces of A if it has none yet but K has.
func (r *reduced) complete(env *vec.Env, form *core.Form) {
	form.Reduction = &core.Reduction{Inner: r.inner, Direct: r.direct, Gather: r.gather, Scatter: r.scatter, Defect: r.defect}
	if null := r.inner.null; null != nil && form.Null == nil && !r.pinned && !r.symmetric {
		form.Null, form.Range = newLifted(env, null, r.scatter.Transpose(), r.scatter), newLifted(env, null, r.gather, r.signs)
	}
	r.signs = nil
}
