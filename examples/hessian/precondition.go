package main

import (
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
)

const (
	defaultProbes = 6
	wedges        = 8    // as the illumination depends on the dip
	damping       = 0.03 // as it fades out gradually
	padding       = 16   // cells between opposite edges, as the bands are periodic
	// maskMargin is the half-width of a window's main lobe. Without it the mask's blurred
	// edge would weaken what is poorly lit, and CG would be slow to find that.
	maskMargin = 2
)

// A frame is the map Q from a padded, periodic grid to the section: it crops, divides
// by the root of H's diagonal, and applies the illumination mask.
//
// As a krylov.Operator it is QᵀHQ, and as a krylov.NullSpace it is the padding.
type frame struct {
	hessian *born
	mask    *mask
	weights []float64
	grid    *fdgrid.Grid
}

// padded returns the index on the padded grid of a cell of the section.
func (f *frame) padded(cell int) int { return cell + cell/f.hessian.cols*padding }

// section returns Qx.
func (f *frame) section(x []float64) []float64 {
	image := make([]float64, len(f.weights))
	for i, w := range f.weights {
		image[i] = w * x[f.padded(i)]
	}
	return f.mask.visible(image)
}

// embed sets dst = Qᵀ·image.
func (f *frame) embed(dst, image []float64) {
	clear(dst)
	for i, value := range f.mask.visible(image) {
		dst[f.padded(i)] = f.weights[i] * value
	}
}

func (f *frame) Size() int { return f.grid.Size() }

func (f *frame) Apply(dst, x []float64) error {
	image := f.section(x)
	if err := f.hessian.Apply(image, image); err != nil {
		return err
	}
	f.embed(dst, image)
	return nil
}

func (f *frame) Dim() int { return f.Size() - len(f.weights) }

func (f *frame) Remove(x []float64) error {
	cols, stride := f.hessian.cols, f.hessian.cols+padding
	for row := range f.hessian.rows {
		clear(x[row*stride+cols:][:padding])
	}
	clear(x[f.hessian.rows*stride:])
	return nil
}

// probed is the preconditioner Q·B·Qᵀ, where B is the probed inverse of QᵀHQ.
type probed struct {
	frame *frame
	bands *precond.Bands
}

func newProbed(hessian *born, probes int, seed uint64) (*probed, error) {
	grid, err := fdgrid.New(hessian.rows+padding, hessian.cols+padding)
	if err != nil {
		return nil, err
	}
	f := &frame{hessian, newMask(hessian.survey, maskMargin), hessian.diagonal(), grid}
	for i, d := range f.weights {
		f.weights[i] = 1 / math.Sqrt(d)
	}
	bands, err := precond.NewBands(f, grid, &precond.BandsSettings{
		Probes: probes, Wedges: wedges, Damping: damping, NullSpace: f, Seed: seed,
	})
	if err != nil {
		return nil, err
	}
	return &probed{f, bands}, nil
}

func (p *probed) Apply(dst, x []float64) error {
	padded := make([]float64, p.frame.Size())
	p.frame.embed(padded, x)
	if err := p.bands.Apply(padded, padded); err != nil {
		return err
	}
	copy(dst, p.frame.section(padded))
	return nil
}

func (p *probed) Traits() krylov.Traits { return p.bands.Traits() }
