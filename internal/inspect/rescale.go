package inspect

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// symmetriseStencil multiplies the rows of a stencil by the weights that make it symmetric with a positive diagonal.
// It fails, and may spoil the stencil, unless there plainly are such weights. They are borrowed.
func symmetriseStencil(env *vec.Env, p *stencil.Points, slack float64) (s symmetriser, ok bool) {
	n := p.Size()
	c := takeCensus(env, p, n, slack)
	if min(c.positive, c.negative) > 0 || c.feeble > 0 || c.coupled == 0 {
		return s, false
	}
	sign := math.Copysign(1, float64(c.positive-c.negative))
	if p.Symmetric(env) {
		for k := 0; k < len(p.Fields) && sign < 0; k++ {
			env.Scale(p.Fields[k], sign, p.Fields[k])
		}
		return evenWeights(env, n, sign), true
	}
	sums := rowSums(env, p, n, slack, env.Borrow(n))
	defer env.Return(sums)
	for i := 0; i < n && c.deficient > 0; i++ {
		if sign*sums[i] < -maxMismatch*math.Abs(p.Fields[0][i]) { // as they may where the columns are scaled
			return s, false
		}
	}
	if s, ok = sweepWeights(env, p, sign); !ok || !s.keepsSpread(p.Fields[0]) {
		return s, false
	}
	// The diagonal follows from the row sums, so that those which vanish still do.
	diagonal := p.Fields[0]
	env.Copy(diagonal, sums)
	for _, field := range p.Fields {
		env.Mul(field, field, s.weights)
	}
	if s.mismatch = average(env, p); !(s.mismatch <= maxMismatch) {
		return s, false
	}
	for _, field := range p.Fields[1:] {
		env.AddScaled(diagonal, -1, field)
	}
	return s, true
}

// sweepWeights takes each weight from that of a neighbour a step back along an axis, by wᵢ = wⱼ·bⱼᵢ/bᵢⱼ.
// Where the cells are so laid out that this misses a path, the weights will not fit.
func sweepWeights(env *vec.Env, p *stencil.Points, sign float64) (s symmetriser, ok bool) {
	type step struct {
		stride        int
		back, forward []float64
	}
	var steps []step
	for axis, stride := 2, 1; axis >= 3-p.Dims; axis, stride = axis-1, stride*p.N[axis] {
		var o [3]int
		o[axis] = -1
		if k := slices.Index(p.Offsets, o); k >= 0 {
			steps = append(steps, step{stride, p.Fields[k], p.Fields[opposite(p, k)]})
		}
	}
	w, exponents := env.Borrow(p.Size()), 0
	s = symmetriser{weights: w, jump: 1}
	for i := range w {
		w[i] = 1
		for _, t := range steps {
			if j := i - t.stride; j >= 0 && t.back[i] != 0 && t.forward[j] != 0 {
				if w[i] = w[j]; math.Abs(t.forward[j]-t.back[i]) > 8*stencil.Roundoff*math.Abs(t.back[i]) {
					ratio := t.forward[j] / t.back[i]
					w[i], s.jump = w[j]*ratio, max(s.jump, ratio, 1/ratio)
				}
				break
			}
		}
		if !(w[i] > 1e-100 && w[i] < 1e100) {
			return s, false
		}
		_, exponent := math.Frexp(w[i])
		exponents += exponent - 1
	}
	env.Scale(w, math.Ldexp(sign, -exponents/len(w)), w)
	return s, true
}

// keepsSpread reports whether the weights leave the diagonal about as even as it was, as those of a flow would not.
func (s symmetriser) keepsSpread(diagonal []float64) bool {
	before, after := [2]float64{math.Inf(1)}, [2]float64{math.Inf(1)}
	widen := func(bounds *[2]float64, v float64) {
		if v < bounds[0] {
			bounds[0] = v
		}
		if v > bounds[1] {
			bounds[1] = v
		}
	}
	for i, d := range diagonal {
		if d != 0 {
			widen(&before, math.Abs(d))
			widen(&after, s.weights[i]*d)
		}
	}
	return after[1]/after[0] <= widerSpread*before[1]/before[0]
}

// average gives each entry and its mirror image their mean, and returns their greatest relative difference.
func average(env *vec.Env, p *stencil.Points) (mismatch float64) {
	width := p.N[2]
	for k, o := range p.Offsets {
		if slices.Compare(o[:], []int{0, 0, 0}) <= 0 {
			continue
		}
		mirrored := p.Fields[opposite(p, k)]
		for start := 0; start < p.Size(); start += width {
			env.Poll()
			own, other := p.Fields[k][start:][:width], mirrored[neighbour(p.N, start, [3]int{o[0], o[1]}):][:width]
			for at, v := range own {
				to := at + o[2]
				if to < 0 || to == width {
					to = (to + width) % width
				}
				if u := other[to]; u != v {
					mismatch = max(mismatch, math.Abs(u/v-1))
					own[at], other[to] = u/2+v/2, u/2+v/2
				}
			}
		}
	}
	return mismatch
}
