package main

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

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
	// rivalDamping is damping for the other families.
	rivalDamping = 0.1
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
	fit   interface {
		krylov.Preconditioner
		krylov.Describer
		Products() int
	}
}

func newFrame(hessian *born) (*frame, error) {
	grid, err := fdgrid.New(hessian.rows+padding, hessian.cols+padding)
	if err != nil {
		return nil, err
	}
	f := &frame{hessian, newMask(hessian.survey, maskMargin), hessian.diagonal(), grid}
	for i, d := range f.weights {
		f.weights[i] = 1 / math.Sqrt(d)
	}
	return f, nil
}

func newBands(f *frame, probes int, seed uint64) (*probed, error) {
	bands, err := precond.NewBands(f, f.grid, &precond.BandsSettings{
		Probes: probes, Wedges: wedges, Damping: damping, NullSpace: f, Seed: seed,
	})
	return &probed{f, bands}, err
}

// A damped is QᵀHQ + δI, for the families that have no damping of their own.
type damped struct {
	*frame
	peak float64
}

// newDamped estimates the peak of the symbol from one product, as ‖Au‖²/u·Au.
func newDamped(f *frame) (damped, error) {
	u, v, random := make([]float64, f.Size()), make([]float64, f.Size()), rand.New(rand.NewPCG(1, 2))
	for i := range u {
		u[i] = random.NormFloat64()
	}
	err := f.Apply(v, u)
	return damped{f, floats.Dot(v, v) / floats.Dot(u, v)}, err
}

func (d damped) Apply(dst, x []float64) error {
	err := d.frame.Apply(dst, x)
	floats.AddScaled(dst, rivalDamping*d.peak, x)
	return err
}

// newBackward fits the paper's own preconditioner, which takes three products besides its probes.
func newBackward(d damped, probes int, seed uint64) (*probed, error) {
	c, err := precond.NewProbe(d, d.grid, &precond.ProbeSettings{Modes: 5, Terms: 5, Probes: max(1, probes-4), Order: new(0.0), Seed: seed})
	return &probed{d.frame, c}, err
}

func newOneTerm(d damped, seed uint64) (*probed, error) {
	c, err := precond.NewOneTerm(d, d.grid, &precond.OneTermSettings{Seed: seed})
	return &probed{d.frame, c}, err
}

func (p *probed) Apply(dst, x []float64) error {
	padded := make([]float64, p.frame.Size())
	p.frame.embed(padded, x)
	if err := p.fit.Apply(padded, padded); err != nil {
		return err
	}
	copy(dst, p.frame.section(padded))
	return nil
}

func (p *probed) Traits() krylov.Traits { return p.fit.Traits() }
