package precond

import (
	"fmt"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/medium"
	"github.com/matprobe/matprobe/krylov"
)

// ErrUnsuited means that an operator is not of the kind that a family assumes.
var ErrUnsuited = medium.ErrUnsuited

// A diffusion is what the families for −∇·(K∇u) + σu are built from.
type diffusion struct {
	*medium.Medium
	survey   *medium.Survey
	products int
}

func readDiffusion(a krylov.Operator, g *fdgrid.Grid) (*diffusion, error) {
	counted, err := estimate.OnGrid(a, g)
	if err != nil {
		return nil, err
	}
	return diffusionOf(counted, g)
}

func diffusionOf(a *estimate.Counted, g *fdgrid.Grid) (*diffusion, error) {
	m, err := medium.Read(a, g)
	if err != nil {
		return nil, err
	}
	return &diffusion{m, m.Survey(), a.Products}, nil
}

// allowsSingle grants float32 unless A would amplify its rounding beyond what a flexible solver absorbs.
func (d *diffusion) allowsSingle(wanted bool) bool {
	return wanted && d.reference().FitsSingle() && d.survey.Contrast() < 1e5
}

// finish returns a symmetric positive family. Under a slight shift the families
// treat the constants as null, and here get the exact term 1·1ᵀ/(1·A1) for them.
func (d *diffusion) finish(name string, apply product, single bool, details func() string) base {
	if d.NearlySingular(d.survey) {
		others, total := apply, vec.Sum(d.Faces.Extra)
		apply = func(dst, x []float64) error {
			constant := vec.Sum(x) / total
			if err := others(dst, x); err != nil {
				return err
			}
			vec.Affine(dst, 1, dst, constant)
			return nil
		}
	}
	return base{
		name: name, size: d.Faces.Size(), products: d.products, apply: apply, details: details,
		traits: krylov.Traits{Symmetric: true, Positive: true, Inexact: single},
	}
}

// finishGreen is finish for a family that is one fused FFT pair.
func (d *diffusion) finishGreen(name string, g *fft.Green, details func() string) base {
	b := d.finish(name, infallible(g.Apply), g.Single, details)
	if !d.NearlySingular(d.survey) {
		b.replace = g.Replace
	}
	return b
}

// green is [Green] for a medium that has been read already.
func (d *diffusion) green(single bool) base {
	l := d.reference()
	return d.finishGreen("green", fft.NewGreen(l, fft.GreenOptions{Single: single}),
		func() string { return fmt.Sprintf("weights %.3g, shift %.3g", l.Weight, d.Mean.Shift) })
}

// reference returns the mean Laplacian, without a slight shift.
func (d *diffusion) reference() fft.Laplacian {
	l := d.Mean
	if d.NearlySingular(d.survey) {
		l.Shift = 0
	}
	return l
}
