package operators

import (
	"fmt"
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// RotatingMedium returns a tensor that conducts ratio times as well along a unit
// vector e as across it, K = I + (ratio − 1)·eeᵀ, on a grid with two or three axes.
// The vector takes every direction in the plane of the first two axes:
//
//	e = (cos θ, sin θ),  θ = π sin(2πx₀) cos(2πx₁).
//
// In three dimensions it rises out of that plane by the angle sin(2πx₂). Cells are
// sampled as in [PaperMedium].
func RotatingMedium(g *fdgrid.Grid, ratio float64) (TensorField, error) {
	if err := core.Grid(g); err != nil {
		return TensorField{}, err
	}
	if g.Dims() == 1 {
		return TensorField{}, fmt.Errorf("%w: the medium needs two or three axes, but the grid is %v", core.ErrShape, g)
	}
	if !(ratio > 0) || !vec.IsFinite(ratio) {
		return TensorField{}, fmt.Errorf("%w: the ratio is %v; it must be positive and finite", core.ErrInvalid, ratio)
	}
	shape := append(g.Shape(), 1)
	phase := func(i, axis int) float64 { return 2 * math.Pi * float64(i%shape[axis]) / float64(shape[axis]) }
	var k TensorField
	for a := range g.Dims() {
		k.Diagonal = append(k.Diagonal, vec.New(g.Size()))
		for range a {
			k.Cross = append(k.Cross, vec.New(g.Size()))
		}
	}
	for i := range g.Size() {
		sin, cos := math.Sincos(math.Pi * math.Sin(phase(i/shape[2]/shape[1], 0)) * math.Cos(phase(i/shape[2], 1)))
		rise, level := math.Sincos(math.Sin(phase(i, 2)))
		e := [3]float64{level * cos, level * sin, rise}
		for a, diagonal := range k.Diagonal {
			diagonal[i] = 1 + (ratio-1)*e[a]*e[a]
			for b := range a {
				k.Cross[stencil.Pair(a, b)][i] = (ratio - 1) * e[a] * e[b]
			}
		}
	}
	return k, nil
}
