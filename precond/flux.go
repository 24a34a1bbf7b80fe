package precond

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

// FluxSettings control [NewFlux].
type FluxSettings struct {
	// Single is as in [GreenSettings].
	Single bool

	_ struct{} // literals must name their fields, so that more can be added
}

// Flux suits a medium of moderate contrast, however rough or anisotropic.
//
// Write A = DᵀWD, where D takes differences and W holds the conductances, and
// G = (DᵀW₀D)⁺ for their mean W₀. Then
//
//	C = G·A′·G,  A′ = Dᵀ·W₀W⁻¹W₀·D:
//
// it spreads a residual as a flux, divides that by the local conductance, and
// integrates. C is symmetric positive definite off the null space, and a product
// with it costs two FFT pairs. CG needs about half the iterations of [Green] at worst.
type Flux struct{ base }

// NewFlux returns the flux preconditioner of a diffusion operator: with a scalar or
// a tensor coefficient, any shift and walls, and finite differences or spectral
// derivatives. The error for any other operator matches [ErrUnsuited].
func NewFlux(a krylov.Operator, g *fdgrid.Grid, settings *FluxSettings) (*Flux, error) {
	d, err := readDiffusion(a, g)
	if err != nil {
		return nil, err
	}
	b, err := d.flux(cmp.Or(settings, &FluxSettings{}).Single)
	if err != nil {
		return nil, err
	}
	return &Flux{b}, nil
}

func (d *diffusion) flux(single bool) (base, error) {
	reference := d.reference()
	inverse, kind, err := d.inverseMedium(reference)
	if err != nil {
		return base{}, err
	}
	single = d.allowsSingle(single)
	green, potentials := fft.NewGreen(reference, fft.GreenOptions{Single: single}), vec.NewVectorPool(d.Faces.Size())
	contrast := d.survey.Contrast()
	return d.finish("flux", func(dst, x []float64) error {
		potential := potentials.Get()
		defer potentials.Put(potential)
		green.Apply(potential, x)
		if err := inverse(dst, potential); err != nil {
			return err
		}
		green.Apply(dst, dst)
		return nil
	}, single, func() string { return fmt.Sprintf("%s, contrast about %.3g", kind, contrast) }), nil
}

// inverseMedium returns the product with A′, and a word on its kind.
func (d *diffusion) inverseMedium(reference fft.Laplacian) (product, string, error) {
	extra := d.inverseRowSums(reference)
	if d.Alpha != nil {
		mean, inverse := vec.Sum(d.Alpha)/float64(len(d.Alpha)), vec.New(len(d.Alpha))
		invert(inverse, mean, d.Alpha)
		a, err := operators.NewSpectral(d.Grid, inverse, &operators.SpectralSettings{ShiftField: extra})
		return a.Apply, "spectral derivatives", err
	}
	inverse := &stencil.Faces{Shape: d.Mean.Shape, Extra: extra}
	for axis, mean := range reference.Weight {
		weights := vec.Borrow(d.Faces.Size())
		par.Range(len(weights), func(lo, hi int) { invert(weights[lo:hi], mean, d.Faces.WeightRange(weights[lo:hi], axis, lo)) })
		if reference.Kinds[axis] != fft.Periodic || reference.Shape[axis] == 1 {
			inverse.EachEnd(axis, func(_, last, _ int) { weights[last] = 0 })
		}
		if i := vec.FirstNonFinite(weights); i >= 0 {
			return nil, "", fmt.Errorf("%w: the face after %s along axis %d does not conduct", ErrUnsuited, check.Place(i, inverse.Shape), axis)
		}
		inverse.Weight = append(inverse.Weight, weights)
	}
	if d.Cross != nil {
		return infallible(d.inverseTensor(inverse, reference).Apply), "one tensor a cell", nil
	}
	return infallible(inverse.Apply), "one weight a face", nil
}

// invert sets dst = mean²/x.
func invert(dst []float64, mean float64, x []float64) {
	simd.Reciprocal(dst, mean, x)
	simd.Scale(dst, mean, dst)
}

// inverseRowSums treats each row sum d as one more face, to ground, and returns d₀²/d.
// Where d is far below the reference's d₀, the other faces ground the cell, so d has
// a floor, which is lower only where those conduct poorly.
func (d *diffusion) inverseRowSums(reference fft.Laplacian) []float64 {
	if reference.Shift == 0 && !slices.Contains(reference.Kinds, fft.Sine) {
		return nil
	}
	sums := slices.Repeat([]float64{reference.Shift}, d.Faces.Size())
	d.EachWall(func(i, axis int, _ float64) {
		if reference.Kinds[axis] == fft.Sine {
			sums[i] += 2 * reference.Weight[axis]
		}
	})
	relative := d.Relative()
	defer vec.Recycle(relative)
	par.Range(len(sums), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if sums[i] > 0 {
				sums[i] /= max(min(0.1, relative[i]), d.Faces.Extra[i]/sums[i])
			}
		}
	})
	return sums
}
