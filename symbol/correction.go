package symbol

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/separable"
)

// A Bracket is a meaning of ⟨ξ⟩, the size of a frequency.
type Bracket int

// The meanings, with the weights wₐ and the shift σ of a [Correction].
const (
	// FiniteDifference is the root of σ + Σ wₐ(2 sin(πξₐ/nₐ))², the symbol of a
	// finite-difference Laplacian. The default weights are 1/h².
	FiniteDifference Bracket = iota
	// Norm is ‖ξ‖, the root of σ + Σ wₐξₐ². The default weights are 1/(nh)², which is 1 on the unit cube.
	Norm
	// OnePlusNorm is 1 + ‖ξ‖.
	OnePlusNorm
)

// A Correction is the factor ⟨ξ⟩^Order that gives a basis the growth of the
// symbol that it is to fit. Unless Order is 0, the factor is 0 wherever ⟨ξ⟩ is.
type Correction struct {
	// Order is that of the operators in the basis: −2 suits the inverse of an elliptic operator.
	Order float64
	// Bracket chooses ⟨ξ⟩. The default is FiniteDifference.
	Bracket Bracket
	// Weights has one entry per axis. The default follows from the grid's spacing.
	Weights []float64
	// Shift is added under the root. With a positive one the operators do not map constants to zero.
	Shift float64

	_ struct{} // literals must name their fields, so that more can be added
}

// on checks the correction and fills in its weights.
func (c Correction) on(g *fdgrid.Grid) (Correction, error) {
	if c.Bracket < FiniteDifference || c.Bracket > OnePlusNorm {
		return c, fmt.Errorf("%w: unknown bracket %d", check.ErrInvalid, int(c.Bracket))
	}
	shape := g.Shape()
	if c.Weights = slices.Clone(c.Weights); c.Weights == nil {
		for axis, h := range g.Spacing() {
			if c.Bracket != FiniteDifference {
				h *= float64(shape[axis])
			}
			c.Weights = append(c.Weights, 1/(h*h))
		}
	}
	if err := check.Len("the list of weights", c.Weights, g.Dims()); err != nil {
		return c, err
	}
	if !vec.IsFinite(c.Order) || !vec.IsFinite(vec.Sum(c.Weights)+c.Shift) {
		return c, fmt.Errorf("%w: the correction has order %v, weights %v and shift %v",
			check.ErrNotFinite, c.Order, c.Weights, c.Shift)
	}
	if min(slices.Min(c.Weights), c.Shift) < 0 {
		return c, fmt.Errorf("%w: the correction has weights %v and shift %v; none may be negative",
			check.ErrInvalid, c.Weights, c.Shift)
	}
	return c, c.checkRange(shape)
}

// checkRange tries the frequencies at which the factor is least and greatest.
func (c Correction) checkRange(shape []int) error {
	corner := make([]float64, len(shape))
	extremes := [][]float64{make([]float64, len(shape)), corner}
	for axis, n := range shape {
		lowest := make([]float64, len(shape))
		lowest[axis], corner[axis] = float64(min(1, n/2)), float64(n/2)
		extremes = append(extremes, lowest)
	}
	for _, xi := range extremes {
		if size := c.bracket(shape, xi); size > 0 && math.Abs(c.Order*math.Log2(size)) > 1000 {
			return fmt.Errorf("%w: a correction of order %v overflows on this grid", check.ErrInvalid, c.Order)
		}
	}
	return nil
}

// bracket returns ⟨ξ⟩.
func (c Correction) bracket(shape []int, xi []float64) float64 {
	square := c.Shift
	for axis, k := range xi {
		if c.Bracket == FiniteDifference {
			k = 2 * math.Sin(math.Pi*k/float64(shape[axis]))
		}
		square += c.Weights[axis] * k * k
	}
	if c.Bracket == OnePlusNorm {
		return 1 + math.Sqrt(square)
	}
	return math.Sqrt(square)
}

func (c Correction) multiplier(s *separable.Spectrum, shape []int) *separable.Multiplier {
	return s.Multiplier(func(xi []float64) complex128 {
		if size := c.bracket(shape, xi); size > 0 || c.Order == 0 {
			return complex(math.Pow(size, c.Order), 0)
		}
		return 0
	})
}

// filter returns the product with the correction alone.
func (c Correction) filter(shape []int) func(dst, x []float64) {
	switch {
	case c.Order == 0:
		return vec.Copy
	case c.Order == -2 && c.Bracket == FiniteDifference:
		return fft.NewGreen(fft.Laplacian{Shape: shape, Weight: c.Weights, Shift: c.Shift}, fft.GreenOptions{}).Apply
	}
	return c.multiplier(separable.NewSpectrum(shape), shape).Apply
}

// A gainFunc is a function of ξ.
type gainFunc = func(xi []float64) complex128

// multipliers samples the gₖ and corrects them.
func (c Correction) multipliers(shape []int, gains []gainFunc) []*separable.Multiplier {
	spectrum := separable.NewSpectrum(shape)
	factor, all := c.multiplier(spectrum, shape), make([]*separable.Multiplier, len(gains))
	for k, g := range gains {
		all[k] = spectrum.Multiplier(g)
		for i, f := range factor.Gain {
			all[k].Gain[i] *= f
		}
	}
	return all
}
