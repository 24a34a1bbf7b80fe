package operators

import (
	"fmt"
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// PaperMedium returns the coefficient of §4.3 of the paper,
//
//	α(x) = 1/T + cos²(πγx₀) sin²(πγx₁),
//
// for the contrast T and the roughness γ, which is a whole number if α is to be
// smooth on a periodic grid. In three dimensions the product gains the factor
// cos²(πγx₂), and in one it loses the sine. Cell i of an axis with n cells is
// sampled at i/n, whatever the spacing and the boundaries.
func PaperMedium(g *fdgrid.Grid, contrast, roughness float64) ([]float64, error) {
	if err := core.AnyGrid(g); err != nil {
		return nil, err
	}
	if !(contrast > 0) || !vec.IsFinite(contrast) || !vec.IsFinite(1/contrast) {
		return nil, fmt.Errorf("%w: the contrast is %v; it must be positive and finite", core.ErrInvalid, contrast)
	}
	if err := checkParameter("the roughness", roughness); err != nil {
		return nil, err
	}
	waves := []func(float64) float64{math.Cos, math.Sin, math.Cos}
	alpha := []float64{1}
	for axis, n := range g.Shape() {
		factor := make([]float64, n)
		for i := range factor {
			w := waves[axis](math.Pi * roughness * float64(i) / float64(n))
			factor[i] = w * w
		}
		if lo, hi := g.Slab(); axis == 0 {
			factor = factor[lo:hi]
		}
		alpha = outer(alpha, factor)
	}
	vec.Default.Affine(alpha, 1, alpha, 1/contrast)
	return alpha, nil
}

// PaperMedium1D returns the coefficient of §4.2 of the paper,
//
//	α(x) = 1 + 0.4 cos(4πx) + 0.2 cos(6πx),
//
// at x = i/n on a grid with one axis of n cells.
func PaperMedium1D(g *fdgrid.Grid) ([]float64, error) {
	if err := core.Grid(g); err != nil {
		return nil, err
	}
	if g.Dims() != 1 {
		return nil, fmt.Errorf("%w: the medium has one axis, but the grid is %v", core.ErrShape, g)
	}
	alpha := vec.New(g.Size())
	for i := range alpha {
		x := float64(i) / float64(len(alpha))
		alpha[i] = 1 + 0.4*math.Cos(4*math.Pi*x) + 0.2*math.Cos(6*math.Pi*x)
	}
	return alpha, nil
}

// outer returns the products x[i]·y[j] in C order.
func outer(x, y []float64) []float64 {
	product := vec.New(len(x) * len(y))
	for i, v := range x {
		vec.Default.Scale(product[i*len(y):][:len(y)], v, y)
	}
	return product
}

// checkParameter reports a value that is negative, NaN, or so large that it
// would overflow when multiplied by a cell index.
func checkParameter(name string, value float64) error {
	if !(value >= 0 && value <= math.MaxInt32) {
		return fmt.Errorf("%w: %s is %v, want 0 to %d", core.ErrInvalid, name, value, math.MaxInt32)
	}
	return nil
}
