package inspect

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A reduced is a [core.Reduction], with the entries of its K = Gather·A·Scatter.
type reduced struct {
	inner                   *Entries
	direct, gather, scatter *stencil.Sparse
	// onSlabs stands for the three where they reach across seams.
	onSlabs *core.Reduction
	defect  float64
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
	mirrored    []float64 // the entries of Bᵀ in the places of B's, or nil if those differ
	sums        []float64 // of B·diag(right)
	left, right []float64
	symmetric   bool    // K is
	place       []int32 // of each unknown in K, or −1
	unknown     []int32 // at each place
	pin         int     // the one fixed unknown, if K has it back, or −1
}

// reduce returns the plainer system behind a matrix, or nil if it is as plain as it gets.
func reduce(env *vec.Env, e *Entries, c census, slack float64) *reduced {
	if c.coupled == 0 || c.fixed == 0 && min(c.positive, c.negative) == 0 && e.traits.Symmetric {
		return nil
	}
	if env.Peers != nil {
		return reduceSlabs(env, e, c, slack)
	} else if result := reduceStencil(env, e, c, slack); result != nil {
		return result
	}
	return reduceRows(env, e, c, slack)
}

const rowsRescaled = "its rows are rescaled to make it symmetric"

func fixedRowsOut(count int) string {
	return fmt.Sprintf("the rows that only fix a value, %d of them, are taken out", count)
}

// reduceRows is [reduce] for any matrix.
func reduceRows(env *vec.Env, e *Entries, c census, slack float64) *reduced {
	symmetric, oneSign := e.traits.Symmetric, min(c.positive, c.negative) == 0
	a := compress(env, e.model, e.n)
	r := &reducer{elimination: eliminate(env, a, symmetric), env: env, pin: -1}
	r.b, r.sums = r.remainder(env, slack)
	result := &reduced{defect: r.defect}
	if r.mirrored = r.b.Mirrored(env); r.mirrored != nil {
		defer env.Return(r.mirrored)
	}
	s, ok, even := symmetriser{}, true, r.evenSign()
	if even != 0 {
		s = evenWeights(env, e.n, even)
	} else {
		s, ok = symmetrise(env, r.b, r.mirrored)
	}
	switch r.left, r.right = s.weights, slices.Repeat([]float64{1}, e.n); {
	case symmetric && c.fixed == 0 && ok && s.islands == 1: // Its diagonal has both signs, and would still.
		return nil
	case ok && (even != 0 || s.jump == 1 && symmetric || s.undoesDisguise(r.b, r.sums)):
		r.symmetric, result.defect = true, max(result.defect, s.mismatch)
		if s.jump > 1 && s.scalesColumns(r.b, r.sums) {
			r.scaleColumns(slack)
			result.steps = append(result.steps, "its columns are rescaled to make it symmetric")
		} else if s.jump > 1+1e-10 {
			result.steps = append(result.steps, rowsRescaled)
		}
	case c.feeble > 0 || c.fixed == 0 && oneSign:
		return nil
	default:
		r.left = vec.New(e.n)
		for i := range r.left {
			r.left[i] = math.Copysign(1, a.At(i, i))
		}
	}
	result.steps = append(result.steps, r.lastSteps(oneSign)...)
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

// evenSign returns that of the whole diagonal of B, if B is symmetric as it stands and so needs no
// walk for its weights. It is 0 otherwise, and if there may be a pin, for which the islands must be counted.
func (r *reducer) evenSign() (sign float64) {
	if r.count == 1 || r.mirrored == nil || !r.b.MatchesMirror(r.mirrored) {
		return 0
	}
	for i := range r.root {
		columns, values := r.b.Entries(i)
		if len(columns) == 0 {
			continue
		}
		k := slices.Index(columns, int32(i))
		if k < 0 || sign*values[k] < 0 {
			return 0
		}
		sign = math.Copysign(1, values[k])
	}
	return sign
}

// lastSteps says what is undone besides any scales.
func (r *reducer) lastSteps(oneSign bool) (steps []string) {
	if r.count > 0 {
		steps = append(steps, fixedRowsOut(r.count))
	}
	if !oneSign && r.changesSigns() {
		steps = append(steps, "some rows change sign")
	}
	return steps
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

// complete adds the reduction to a form, and the null spaces of A if it has none yet but K has.
func (r *reduced) complete(env *vec.Env, form *core.Form) {
	if r.onSlabs != nil {
		form.Reduction = r.onSlabs
		return
	}
	form.Reduction = &core.Reduction{Inner: r.inner, Direct: r.direct, Gather: r.gather, Scatter: r.scatter, Defect: r.defect}
	if null := r.inner.null; null != nil && form.Null == nil && !r.pinned && !r.symmetric {
		form.Null, form.Range = newLifted(env, null, r.scatter.Transpose(), r.scatter), newLifted(env, null, r.gather, r.signs)
	}
	r.signs = nil
}
