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

// ErrAdvective means that advection outweighs diffusion. It matches [core.ErrUnsuited].
var ErrAdvective = core.Unsuited("it has a large non-symmetric part")

// maxSkew is where advection outweighs diffusion across a cell.
const maxSkew = 1

// fromStencil takes the moments of a stencil: σ = Σ c_δ and K = −½ Σ c_δ·δδᵀ.
func (m *Medium) fromStencil(env *vec.Env, given *mesh.Mesh, s *stencil.Points) error {
	shape, centre := given.Whole().Shape, s.Fields[0]
	if axis := componentAxis(env, shape, s); axis >= 0 {
		return core.Unsuited("axis %d seems to hold the %d components of a system, which should be declared", axis, shape[axis])
	}
	offsets := make([][]int, len(s.Offsets))
	for k := range offsets {
		offsets[k] = s.Offset(k)
	}
	sign := math.Copysign(1, env.Sum(centre))
	moment := func(weight func(offset []int) int, factor float64) []float64 {
		var weights []float64
		var fields [][]float64
		for _, o := range offsets {
			if w := weight(o); w != 0 {
				weights, fields = append(weights, sign*factor*float64(w)), append(fields, s.At(o))
			}
		}
		sum := vec.New(s.Size())
		env.AddCombination(sum, weights, fields)
		return sum
	}

	m.Faces = &stencil.Faces{Mesh: given}
	var symmetric, skew float64
	isBox := slices.ContainsFunc(offsets, isDiagonal)
	for axis := range shape {
		upper := moment(func(o []int) int { return max(0, o[axis]) }, -1)
		lower := moment(func(o []int) int { return max(0, -o[axis]) }, -1)
		m.setFaces(env, s, axis, upper, lower)
		symmetric, skew = math.Hypot(symmetric, env.Norm(upper)), math.Hypot(skew, env.Norm(lower))
	}
	if isBox {
		m.Skew = boxSkew(env, s)
	} else if skew > 0 {
		m.Skew = skew / symmetric
	}
	if m.Skew > maxSkew {
		return fmt.Errorf("%w, %.2g times its symmetric part", ErrAdvective, m.Skew)
	}
	if i := env.IndexFunc(centre, func(c float64) bool { return sign*c < 0 }); i >= 0 {
		return core.Unsuited("its diagonal changes sign at %s", core.Place(i, shape))
	}
	for a := 0; a < len(shape) && isBox; a++ {
		for b := a + 1; b < len(shape); b++ {
			resolved := min(1, (shape[a]-1)/2, (shape[b]-1)/2) // two cells cannot tell left from right
			m.Cross = append(m.Cross, moment(func(o []int) int { return resolved * o[a] * o[b] }, -0.5))
		}
	}
	// Rough cross terms can make some faces negative, but not all of them on average.
	var total float64
	for _, w := range m.Faces.Weight {
		total += env.Sum(w)
	}
	if isBox && total > 0 {
		wide, own := m.widened()
		wide.mendFaces(env, own)
		for a, w := range wide.Faces.Weight {
			m.Faces.Weight[a] = own(w)
		}
	}
	for axis, w := range m.Faces.Weight {
		if i := env.IndexFunc(w, func(w float64) bool { return w < 0 }); i >= 0 {
			return core.Unsuited("along axis %d, %s is coupled to the next with the sign of the diagonal", axis, core.Place(i, shape))
		}
	}
	if isBox {
		wide, own := m.widened()
		for pair, rho := range wide.correlations(env) {
			m.Cross[pair] = own(rho)
		}
		// On a checkerboard each offset of odd length counts −2·c_δ, and each face 4w.
		odd := env.Sum(moment(func(o []int) int { return (o[0] + o[1] + o[len(o)-1]*(len(o)-2)) & 1 }, -2))
		if ratio := 4 * total / odd; ratio > 0 && vec.IsFinite(ratio) {
			m.Corner = max(ratio, 1/ratio)
		}
	}
	sums := moment(func([]int) int { return 1 }, 1)
	m.Deficit = dropNoise(env, sums, centre)
	findWalls(env, m.Faces, absolute(env, sums, centre))
	return nil
}

// setFaces turns each cell's couplings along an axis into the symmetric part of
// each face, in upper, and its skew part, in lower.
func (m *Medium) setFaces(env *vec.Env, s *stencil.Points, axis int, upper, lower []float64) {
	shape := m.Faces.Whole().Shape
	if shape[axis] == 2 { // one coupling stands for both faces
		periodic := m.Faces.Axes[axis].Wraps()
		m.Faces.EachLine(axis, func(first, last, _ int) {
			if lower[last], upper[last] = upper[last], 0; periodic {
				upper[first], lower[last] = upper[first]/2, lower[last]/2
				lower[first], upper[last] = upper[first], lower[last]
			}
		})
	}
	across := vec.New(len(upper))
	var up [3]int
	up[s.Place(axis)] = 1
	s.Shift(env, across, lower, up)
	env.Combine(lower, 0.5, upper, -0.5, across)
	env.Combine(upper, 0.5, upper, 0.5, across)
	m.Faces.Weight = append(m.Faces.Weight, upper)
}

// probedRounding is the error of a row sum that probes have read, over the diagonal.
const probedRounding = 1e-14

// dropNoise clears the slight row sums if they cancel, as the rounding of a file does. It
// returns the mean of the negative part of the rest.
func dropNoise(env *vec.Env, sums, diagonal []float64) (deficit float64) {
	// mean is that of the sums of one sign, among those whose size over the diagonal lies in a range.
	mean := func(sign, least, most float64) float64 {
		return env.SumRange(len(sums), func(lo, hi int) (total float64) {
			for i := lo; i < hi; i++ {
				if sum, d := sign*sums[i], math.Abs(diagonal[i]); sum > least*d && !(sum > most*d) {
					total += sum / float64(env.Total(len(sums)))
				}
			}
			return total
		})
	}
	if deficit = mean(-1, probedRounding, math.Inf(1)); deficit == 0 {
		return 0
	}
	if above, below := mean(1, 0, nearly), mean(-1, 0, nearly); math.Abs(above-below) >= 0.2*(above+below) {
		return deficit
	}
	for i, sum := range sums {
		if math.Abs(sum) <= nearly*math.Abs(diagonal[i]) {
			sums[i] = 0
		}
	}
	return mean(-1, nearly, math.Inf(1))
}

// absolute replaces the row sums by their magnitudes, which keeps the model
// positive. It returns nil if they are only the rounding error of the diagonal.
func absolute(env *vec.Env, sums, diagonal []float64) []float64 {
	env.Range(len(sums), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if sums[i] = math.Abs(sums[i]); sums[i] <= probedRounding*math.Abs(diagonal[i]) {
				sums[i] = 0
			}
		}
	})
	if env.MaxAbs(sums) == 0 {
		return nil
	}
	return sums
}
