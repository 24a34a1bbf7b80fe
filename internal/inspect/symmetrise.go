package inspect

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// maxMismatch is the relative asymmetry that the rounding of a file can leave once the rows are rescaled.
const maxMismatch = 1e-3

// widerSpread is how many times the weights of a mere disguise may widen the range of the diagonal.
const widerSpread = 30

// A symmetriser is the row weights w for which diag(w)·B is symmetric.
type symmetriser struct {
	weights  []float64
	islands  int
	mismatch float64 // the greatest relative asymmetry that is left
	jump     float64 // the greatest ratio of the weights of two neighbours
}

// evenWeights returns the symmetriser of a B that is symmetric already, and whose diagonal has one sign. It counts no islands.
func evenWeights(env *vec.Env, n int, sign float64) symmetriser {
	w := vec.New(n)
	env.Affine(w, 0, w, sign)
	return symmetriser{weights: w, jump: 1}
}

// symmetrise walks each island, with wⱼ = wᵢ·bᵢⱼ/bⱼᵢ, and fails if two paths disagree. On each
// island the weights have the geometric mean 1, and the sign of most of its diagonal.
func symmetrise(env *vec.Env, b *stencil.Sparse, mirrored []float64) (s symmetriser, ok bool) {
	if mirrored == nil {
		return s, false
	}
	w, queue := vec.New(b.Size()), make([]int32, 0, b.Size())
	s.weights, s.jump = w, 1
	for first := range w {
		if w[first] != 0 {
			continue
		}
		w[first], queue = 1, append(queue[:0], int32(first))
		exponents, votes := 0, 0.0
		for next := 0; next < len(queue); next++ {
			env.Poll()
			i := queue[next]
			_, exponent := math.Frexp(w[i])
			exponents += exponent - 1
			for k := b.Start[i]; k < b.Start[i+1]; k++ {
				j, ratio := b.Columns[k], 1.0
				if b.Values[k] != mirrored[k] {
					if ratio = b.Values[k] / mirrored[k]; math.Abs(ratio-1) <= 8*stencil.Roundoff {
						ratio = 1
					}
				}
				switch want := w[i] * ratio; {
				case j == i:
					votes += math.Copysign(1, w[i]*b.Values[k])
				case !(math.Abs(want) > 1e-100 && math.Abs(want) < 1e100):
					return s, false
				case w[j] == 0:
					w[j], queue, s.jump = want, append(queue, j), max(s.jump, math.Abs(ratio), 1/math.Abs(ratio))
				case want != w[j]:
					if s.mismatch = max(s.mismatch, math.Abs(want/w[j]-1)); s.mismatch > maxMismatch {
						return s, false
					}
				}
			}
		}
		factor := math.Copysign(math.Ldexp(1, -exponents/len(queue)), votes)
		for _, i := range queue {
			w[i] *= factor
		}
		if b.Start[first+1] > b.Start[first] {
			s.islands++
		}
	}
	return s, true
}

// undoesDisguise tells scaled rows from a steady flow. That too can be made symmetric, but by
// weights that grow exponentially along it, and leave a medium of enormous contrast.
func (s symmetriser) undoesDisguise(b *stencil.Sparse, sums []float64) bool {
	none := [2]float64{math.Inf(1)}
	before, after, byColumns, floats := none, none, none, true
	for i, w := range s.weights {
		d := b.At(i, i)
		if b.Start[i+1]-b.Start[i] < 2 {
			continue
		} else if !(w*d > 0) {
			return false
		}
		before = [2]float64{min(before[0], math.Abs(d)), max(before[1], math.Abs(d))}
		after, floats = [2]float64{min(after[0], w*d), max(after[1], w*d)}, floats && sums[i] == 0
		byColumns = [2]float64{min(byColumns[0], d/w), max(byColumns[1], d/w)}
	}
	spread := after[1] / after[0]
	return spread <= widerSpread*before[1]/before[0] || spread <= 1e12 && (floats || s.jump > 3) ||
		// On the rows, the weights would square the scales of the columns.
		s.jump > 3 && byColumns[1]/byColumns[0] <= before[1]/before[0] && s.scalesColumns(b, sums)
}

// scalesColumns reports whether B·diag(w)⁻¹, which is symmetric too, is the more like a diffusion.
func (s symmetriser) scalesColumns(b *stencil.Sparse, sums []float64) bool {
	votes := 0
	for i, w := range s.weights {
		var sum float64
		columns, values := b.Entries(i)
		for k, j := range columns {
			sum += values[k] / s.weights[j]
		}
		limit := -maxMismatch * math.Abs(b.At(i, i))
		if math.Copysign(1, w)*sums[i] < limit {
			votes++
		}
		if sum*math.Abs(w) < limit {
			votes -= 8 // a row's scale is the likelier disguise
		}
	}
	return votes > 0
}
