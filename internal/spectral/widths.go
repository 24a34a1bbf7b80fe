package spectral

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
)

func gaussian(z float64) float64 { return math.Exp(-z * z / 2) }

// A widthRange maps the logarithms of a blur's widths to [−1, 1].
type widthRange struct {
	narrowest, widest float64
	lowest, highest   float64 // the extremes of 2π‖ξ‖ for ξ ≠ 0
}

// newWidthRange leaves out the widths that are too narrow to change any mode of
// the grid, or too wide to leave any, and so bounds the number of nodes.
func newWidthRange(width []float64, w *waves, tolerance float64) (widthRange, error) {
	if w.SpectrumLen() == 1 {
		return widthRange{1, 1, 1, 1}, nil
	}
	least, greatest := w.span()
	if !(least > 0 && greatest/least < 1e40) {
		return widthRange{}, fmt.Errorf("%w: the cell widths are too small, too large or too unequal", core.ErrInvalid)
	}
	r := widthRange{lowest: math.Sqrt(least), highest: math.Sqrt(greatest)}
	lo, hi := math.Sqrt(tolerance)/r.highest, math.Sqrt(-2*math.Log(tolerance/2))/r.lowest
	r.narrowest, r.widest = min(max(slices.Min(width), lo), hi), min(max(slices.Max(width), lo), hi)
	return r, nil
}

func (r widthRange) width(position float64) float64 {
	return r.narrowest * math.Pow(r.widest/r.narrowest, (position+1)/2)
}

func (r widthRange) position(width float64) float64 {
	switch {
	case width <= r.narrowest:
		return -1
	case width >= r.widest:
		return 1
	}
	return 2*math.Log(width/r.narrowest)/math.Log(r.widest/r.narrowest) - 1
}

// nodes returns about the fewest nodes that interpolate the symbol to the tolerance.
func (r widthRange) nodes(tolerance float64) chebyshevNodes {
	// The symbol is bounded in the strip |Im log w| < π/4, so this many are ample.
	ample := 8 + int(math.Log(8/tolerance)*(1+math.Log(r.widest/r.narrowest)))
	for count := 1; count < ample; count += 1 + count/8 {
		if c := newChebyshevNodes(count); r.fits(c, tolerance/2) {
			return c
		}
	}
	return newChebyshevNodes(ample)
}

// fits tests the interpolant where its error peaks, between the nodes and at the
// ends, on a fine scale of frequencies.
func (r widthRange) fits(c chebyshevNodes, tolerance float64) bool {
	count := len(c.at)
	widths, symbol := make([]float64, count), make([]float64, count)
	for j, at := range c.at {
		widths[j] = r.width(at)
	}
	for k := r.highest; k > r.lowest/1.1; k /= 1.1 {
		for j, w := range widths {
			symbol[j] = gaussian(w * k)
		}
		for i := range count + 1 {
			position := math.Cos(math.Pi * float64(i) / float64(count))
			if math.Abs(c.interpolate(symbol, position)-gaussian(r.width(position)*k)) > tolerance {
				return false
			}
		}
	}
	return true
}

// chebyshevNodes are the zeros of a Chebyshev polynomial, with their barycentric
// weights: node j has the Lagrange polynomial norm(t)·weight[j]/(t − at[j]).
type chebyshevNodes struct{ at, weight []float64 }

func newChebyshevNodes(count int) chebyshevNodes {
	c := chebyshevNodes{make([]float64, count), make([]float64, count)}
	for j := range count {
		sin, cos := math.Sincos(math.Pi * (float64(j) + 0.5) / float64(count))
		c.at[j], c.weight[j] = cos, sin*float64(1-2*(j%2))
	}
	return c
}

// locate returns t, moved by a rounding error if it is on a node, and norm(t).
func (c chebyshevNodes) locate(t float64) (moved, norm float64) {
	if slices.Contains(c.at, t) {
		t += 0x1p-52
	}
	var sum float64
	for j, at := range c.at {
		sum += c.weight[j] / (t - at)
	}
	return t, 1 / sum
}

func (c chebyshevNodes) interpolate(values []float64, t float64) (sum float64) {
	t, norm := c.locate(t)
	for j, at := range c.at {
		sum += c.weight[j] * norm / (t - at) * values[j]
	}
	return sum
}
