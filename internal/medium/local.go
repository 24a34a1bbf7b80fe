package medium

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/probe"
)

// ErrAdvective means that advection outweighs diffusion. It matches [ErrUnsuited].
var ErrAdvective = unsuited("it has a large non-symmetric part")

// maxSkew is where advection outweighs diffusion across a cell.
const maxSkew = 1

// fromStencil takes the moments of a stencil: σ = Σ c_δ and K = −½ Σ c_δ·δδᵀ.
func (m *Medium) fromStencil(s *probe.Stencil) error {
	shape, offsets := m.Grid.Shape(), s.Offsets()
	centre := s.Coefficients(offsets[0]...)
	sign := math.Copysign(1, vec.Sum(centre))
	moment := func(weight func(offset []int) int, factor float64) []float64 {
		var weights []float64
		var fields [][]float64
		for _, o := range offsets {
			if w := weight(o); w != 0 {
				weights, fields = append(weights, sign*factor*float64(w)), append(fields, s.Coefficients(o...))
			}
		}
		sum := vec.New(s.Size())
		vec.AddCombination(sum, weights, fields)
		return sum
	}

	m.Faces = &stencil.Faces{Shape: shape, Extra: absolute(moment(func([]int) int { return 1 }, 1), centre)}
	var symmetric, skew float64
	isBox := slices.ContainsFunc(offsets, isDiagonal)
	for axis := range shape {
		upper := moment(func(o []int) int { return max(0, o[axis]) }, -1)
		lower := moment(func(o []int) int { return max(0, -o[axis]) }, -1)
		m.setFaces(axis, upper, lower)
		symmetric, skew = math.Hypot(symmetric, vec.Norm(upper)), math.Hypot(skew, vec.Norm(lower))
	}
	if isBox {
		m.Skew = boxSkew(s, shape)
	} else if skew > 0 {
		m.Skew = skew / symmetric
	}
	if m.Skew > maxSkew {
		return fmt.Errorf("%w, %.2g times its symmetric part", ErrAdvective, m.Skew)
	}
	if i := slices.IndexFunc(centre, func(c float64) bool { return sign*c < 0 }); i >= 0 {
		return unsuited("its diagonal changes sign at %s", check.Place(i, shape))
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
		total += vec.Sum(w)
	}
	if isBox && total > 0 {
		m.mendFaces()
	}
	for axis, w := range m.Faces.Weight {
		if i := slices.IndexFunc(w, func(w float64) bool { return w < 0 }); i >= 0 {
			return unsuited("it is no diffusion: along axis %d, %s is coupled to the next with the sign of the diagonal", axis, check.Place(i, shape))
		}
	}
	if isBox {
		m.Cross = m.correlations()
	}
	return nil
}

// setFaces turns each cell's couplings along an axis into the symmetric part of
// each face, in upper, and its skew part, in lower.
func (m *Medium) setFaces(axis int, upper, lower []float64) {
	shape := m.Faces.Shape
	if shape[axis] == 2 { // one coupling stands for both faces
		periodic := m.Grid.Boundaries()[axis] == fdgrid.Periodic
		m.Faces.EachEnd(axis, func(first, last, _ int) {
			if lower[last], upper[last] = upper[last], 0; periodic {
				upper[first], lower[last] = upper[first]/2, lower[last]/2
				lower[first], upper[last] = upper[first], lower[last]
			}
		})
	}
	across := vec.New(len(upper))
	stencil.Sweep(shape, len(upper), func(r *stencil.Run) { copy(across[r.Lo:r.Hi], lower[r.Lo+r.Upper[axis]:]) })
	vec.Combine(lower, 0.5, upper, -0.5, across)
	vec.Combine(upper, 0.5, upper, 0.5, across)
	m.Faces.Weight = append(m.Faces.Weight, upper)
}

// absolute replaces the row sums by their magnitudes, which keeps the model
// positive. It returns nil if they are only the rounding error of the diagonal.
func absolute(sums, diagonal []float64) []float64 {
	const rounding = 1e-14
	par.Range(len(sums), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if sums[i] = math.Abs(sums[i]); sums[i] <= rounding*math.Abs(diagonal[i]) {
				sums[i] = 0
			}
		}
	})
	if vec.MaxAbs(sums) == 0 {
		return nil
	}
	return sums
}
