package operators

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A gridAxis is what the assembly needs to know of one axis.
type gridAxis struct {
	stride   int     // from a cell to its upper neighbour
	period   int     // stride times the number of cells on the axis
	scale    float64 // 1/h²
	boundary fdgrid.Boundary
}

func axesOf(g *fdgrid.Grid) []gridAxis {
	shape, spacing, boundaries := g.Shape(), g.Spacing(), g.Boundaries()
	axes := make([]gridAxis, len(shape))
	period := g.Size()
	for a, n := range shape {
		axes[a] = gridAxis{period / n, period, 1 / (spacing[a] * spacing[a]), boundaries[a]}
		period /= n
	}
	return axes
}

// discretise builds the faces of −∇·(α∇u) + σu. It checks α in the same pass.
func discretise(g *fdgrid.Grid, alpha []float64, s *EllipticSettings) (*stencil.Faces, error) {
	if err := checkCells("the coefficient", alpha, g); err != nil {
		return nil, err
	}
	extra, err := shiftTerm(g, s)
	if err != nil {
		return nil, err
	}
	axes := axesOf(g)
	faces := &stencil.Faces{Shape: g.Shape(), Extra: extra}
	span, compact := setCells(faces, axes, alpha)
	if !compact {
		span = setFaceWeights(faces, axes, alpha)
	}
	if !span.positiveAndFinite() {
		if err := checkNonNegative("the coefficient", alpha, g); err != nil {
			return nil, err
		}
		span = closeFaces(faces, alpha)
	}
	for _, axis := range axes {
		if axis.boundary == fdgrid.Dirichlet {
			if faces.Extra == nil {
				faces.Extra = vec.New(len(alpha))
			}
			axis.addWalls(faces.Extra, alpha)
		}
	}
	if err := checkRange(span, axes, faces.Extra); err != nil {
		return nil, err
	}
	return faces, nil
}

// setFaceWeights stores the weights, and returns the extent of α.
func setFaceWeights(faces *stencil.Faces, axes []gridAxis, alpha []float64) extent {
	for range axes {
		faces.Weight = append(faces.Weight, vec.New(len(alpha)))
	}
	return par.ReduceRange(len(alpha), func(lo, hi int) extent {
		for a, axis := range axes {
			axis.setWeights(faces.Weight[a], alpha, lo, hi)
		}
		return extentOf(alpha[lo:hi])
	}, extent.union)
}

// setWeights sets the upper faces of the cells [lo, hi). It leaves a wall at 0,
// and so too the face between a lone periodic cell and itself.
func (a gridAxis) setWeights(w, alpha []float64, lo, hi int) {
	wraps := a.boundary == fdgrid.Periodic && a.period > a.stride
	for first := lo - lo%a.period; first < hi; first += a.period {
		lastLayer := first + a.period - a.stride
		if i, j := max(lo, first), min(hi, lastLayer); i < j {
			simd.Harmonic(w[i:j], a.scale, alpha[i:], alpha[i+a.stride:])
		}
		if i, j := max(lo, lastLayer), min(hi, first+a.period); i < j && wraps {
			simd.Harmonic(w[i:j], a.scale, alpha[i:], alpha[first+i-lastLayer:])
		}
	}
}

// addWalls adds 2α/h² for each of the two Dirichlet walls of the axis.
func (a gridAxis) addWalls(extra, alpha []float64) {
	for first := 0; first < len(alpha); first += a.period {
		for i := first; i < first+a.stride; i++ {
			j := i + a.period - a.stride
			extra[i] += 2 * a.scale * alpha[i]
			extra[j] += 2 * a.scale * alpha[j]
		}
	}
}

// shiftTerm returns σ for each cell, or nil if it is 0 everywhere.
func shiftTerm(g *fdgrid.Grid, s *EllipticSettings) ([]float64, error) {
	switch {
	case !vec.IsFinite(s.Shift):
		return nil, fmt.Errorf("%w: the shift is %v", check.ErrNotFinite, s.Shift)
	case s.Shift < 0:
		return nil, fmt.Errorf("%w: the shift is %v; it must not be negative", check.ErrInvalid, s.Shift)
	case s.ShiftField != nil:
		if err := checkCells("the shift", s.ShiftField, g); err != nil {
			return nil, err
		}
		if err := checkNonNegative("the shift", s.ShiftField, g); err != nil {
			return nil, err
		}
	}
	if s.Shift == 0 && !slices.ContainsFunc(s.ShiftField, func(v float64) bool { return v > 0 }) {
		return nil, nil
	}
	extra := vec.New(g.Size())
	if s.ShiftField == nil {
		vec.Affine(extra, 0, extra, s.Shift)
	} else {
		vec.Affine(extra, 1, s.ShiftField, s.Shift)
	}
	return extra, nil
}
