package precond

import (
	"cmp"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// GreenSettings control [NewGreen] and [NewGreenJacobi].
type GreenSettings struct {
	// Single computes the transforms in float32. That is faster, but makes the
	// preconditioner inexact, so that it needs a flexible solver.
	Single bool

	_ struct{} // literals must name their fields, so that more can be added
}

// Green is the pseudoinverse G of a finite-difference Laplacian with constant
// coefficients. A product with it costs one FFT pair.
type Green struct{ base }

// NewGreen returns the pseudoinverse of a with its weights along each axis, and
// its shift, averaged over the grid. It reads them from the stencil of an
// elliptic operator of this module, and from two products with any other.
func NewGreen(a krylov.Operator, g *fdgrid.Grid, settings *GreenSettings) (*Green, error) {
	counted, model, err := average(a, g)
	if err != nil {
		return nil, err
	}
	return &Green{scaledGreen("green", counted, model, nil, settings)}, nil
}

// GreenJacobi is D^(−1/2)·G·D^(−1/2), where G is [Green] and D is the diagonal of A
// over that of G's Laplacian (Ladecký et al., arXiv:2508.02613).
type GreenJacobi struct{ base }

// NewGreenJacobi returns the Green-Jacobi preconditioner of a. It finds its parts
// as [NewGreen] and [NewJacobi] do.
func NewGreenJacobi(a krylov.Operator, g *fdgrid.Grid, settings *GreenSettings) (*GreenJacobi, error) {
	counted, model, err := average(a, g)
	if err != nil {
		return nil, err
	}
	scale, err := nonzeroDiagonal(counted, g.Shape())
	if err != nil {
		return nil, err
	}
	reference := model.Diagonal()
	par.Range(len(scale), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			scale[i] = math.Sqrt(reference[i] / math.Abs(scale[i]))
		}
	})
	if err := check.Finite("the inverse of the diagonal", scale, g.Shape()); err != nil {
		return nil, err
	}
	return &GreenJacobi{scaledGreen("green-jacobi", counted, model, scale, settings)}, nil
}

// average returns the model of a with constant coefficients.
func average(a krylov.Operator, g *fdgrid.Grid) (*estimate.Counted, *estimate.Model, error) {
	counted, err := estimate.OnGrid(a, g)
	if err != nil {
		return nil, nil, err
	}
	null, err := estimate.NullSpace(a, nil)
	if err != nil {
		return nil, nil, err
	}
	var model *estimate.Model
	if faces := stencil.Of(a); faces != nil {
		model, err = estimate.FromFaces(faces, g)
	} else {
		model, err = estimate.FromProducts(counted, g, null)
	}
	if err == nil && model.MeanDiagonal() == 0 && g.Size() > 1 {
		err = fmt.Errorf("%w: the operator is zero on average, so no Laplacian resembles it", check.ErrInvalid)
	}
	return counted, model, err
}

// scaledGreen returns S·G·S for the diagonal S, which may be nil.
func scaledGreen(name string, a *estimate.Counted, m *estimate.Model, scale []float64, settings *GreenSettings) base {
	l, single := m.Laplacian, cmp.Or(settings, &GreenSettings{}).Single
	return base{
		name: name, size: a.Size(), products: a.Products,
		traits:  krylov.Traits{Symmetric: true, Positive: true, Inexact: single},
		apply:   infallible(fft.NewGreen(l, fft.GreenOptions{Scale: scale, Single: single}).Apply),
		details: func() string { return fmt.Sprintf("weights %.3g, shift %.3g", l.Weight, l.Shift) },
	}
}
