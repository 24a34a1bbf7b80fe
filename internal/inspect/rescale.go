package inspect

import (
	"cmp"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/peers"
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
	short := false
	for i := 0; i < n && c.deficient > 0 && !short; i++ {
		short = sign*sums[i] < -maxMismatch*math.Abs(p.Fields[0][i]) // as they may where the columns are scaled
	}
	if env.Peers.Any(short) {
		return s, false
	}
	if s, ok = sweepWeights(env, p, sign); !ok || !s.keepsSpread(env.Peers, p.Fields[0]) {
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
		stride, period int
		back, forward  []float64
	}
	var steps []step
	for axis, stride := 2, 1; axis >= 0; axis, stride = axis-1, stride*p.N[axis] {
		var o [3]int
		o[axis] = 1
		if k := slices.Index(p.Offsets, o); k >= 0 {
			steps = append(steps, step{stride, stride * p.N[axis], p.Fields[p.Opposite(k)], p.Fields[k]})
		}
	}
	w := env.Borrow(p.Size())
	s = symmetriser{weights: w, jump: 1}
	for i := range w {
		w[i] = 1
		for _, t := range steps {
			if j := i - t.stride; t.back[i] != 0 && i%t.period >= t.stride && t.forward[j] != 0 {
				if w[i] = w[j]; math.Abs(t.forward[j]-t.back[i]) > 8*stencil.Roundoff*math.Abs(t.back[i]) {
					ratio := t.forward[j] / t.back[i]
					w[i], s.jump = w[j]*ratio, max(s.jump, ratio, 1/ratio)
				}
				break
			}
		}
	}
	if env.Peers != nil {
		s.chainSlabs(env, p)
	}
	exponents, wild := 0, 0
	for _, v := range w {
		_, exponent := math.Frexp(v)
		if exponents += exponent - 1; !(v > 1e-100 && v < 1e100) {
			wild++
		}
	}
	peers.Add(env.Peers, &exponents, &wild)
	env.Scale(w, math.Ldexp(sign, -exponents/env.Total(len(w))), w)
	return s, wild == 0
}

// chainSlabs scales the weights of each slab to go on from those of the one before.
func (s *symmetriser) chainSlabs(env *vec.Env, p *stencil.Points) {
	rank, ratios := env.Peers.Rank(), make([]float64, env.Peers.Size())
	if k := slices.Index(p.Offsets, [3]int{-1}); k >= 0 {
		weights, forward := p.Lines(s.weights), p.Lines(p.Fields[p.Opposite(k)])
		for i, back := range p.Fields[k][:p.N[1]*p.N[2]] {
			if j, at := i/p.N[2], i%p.N[2]; rank > 0 && back != 0 && forward.At(-1, j)[at] != 0 {
				ratio := forward.At(-1, j)[at] / back
				ratios[rank], s.jump = weights.At(-1, j)[at]*ratio/s.weights[i], max(s.jump, ratio, 1/ratio)
				break
			}
		}
	}
	env.Peers.Sum(ratios)
	factor := 1.0
	for _, ratio := range ratios[:rank+1] {
		factor *= cmp.Or(ratio, 1)
	}
	env.Scale(s.weights, factor, s.weights)
	s.jump = env.Peers.Greatest(s.jump)
}

// keepsSpread reports whether the weights leave the diagonal about as even as it was, as those of a flow would not.
func (s symmetriser) keepsSpread(group *peers.Group, diagonal []float64) bool {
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
	return group.Greatest(after[1])/group.Least(after[0]) <= widerSpread*group.Greatest(before[1])/group.Least(before[0])
}

// average gives each entry and its mirror image their mean, and returns their greatest relative difference.
func average(env *vec.Env, p *stencil.Points) (mismatch float64) {
	mirrored := env.Borrow(p.Size())
	defer env.Return(mirrored)
	for k, o := range p.Offsets {
		if slices.Compare(o[:], []int{0, 0, 0}) <= 0 {
			continue
		}
		own := p.Fields[k]
		p.Mirrored(env, mirrored, k)
		mismatch = max(mismatch, par.ReduceRange(env.Team, len(own), func(lo, hi int) (mismatch float64) {
			for i := lo; i < hi; i++ {
				if u, v := mirrored[i], own[i]; u != v {
					mismatch, own[i] = max(mismatch, math.Abs(u/v-1)), u/2+v/2
				}
			}
			return mismatch
		}, math.Max))
		if back := p.Opposite(k); back != k {
			p.Mirrored(env, p.Fields[back], back)
		}
	}
	return env.Peers.Greatest(mismatch)
}
