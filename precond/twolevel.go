package precond

import (
	"cmp"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/fused"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/lowmodes"
	"github.com/matprobe/matprobe/krylov"
)

// TwoLevelSettings control [NewTwoLevel].
type TwoLevelSettings struct {
	// Block is the number of low modes that are solved for together, at most 8192.
	// The default follows from the size of the grid and the curvature of the medium.
	Block int
	// Single is as in [GreenSettings].
	Single bool

	_ struct{} // literals must name their fields, so that more can be added
}

const maxBlock = 8192

// TwoLevel is the fastest family for a smooth, isotropic medium.
//
// With S = diag(α^(−1/2)), S·A·S is close to the Laplacian plus a potential
// V = S·A·S·1, which matters only at low frequency. So
//
//	C = S·(B⁻¹ on the lowest modes, G on the rest)·S,
//
// where B is the small dense matrix of the Laplacian plus V on those modes. If that
// is not safely positive, B is the exact Galerkin block of S·A·S, which always is.
// C is symmetric positive definite, and a product with it costs one FFT pair.
type TwoLevel struct {
	base
	offer
}

// NewTwoLevel returns the two-level preconditioner of a diffusion operator, with
// any shift and walls. The error for any other operator matches [ErrUnsuited].
func NewTwoLevel(a krylov.Operator, g *fdgrid.Grid, settings *TwoLevelSettings) (*TwoLevel, error) {
	settings = cmp.Or(settings, &TwoLevelSettings{})
	if settings.Block < 0 || settings.Block > maxBlock {
		return nil, fmt.Errorf("%w: the block has %d modes, want 1 to %d, or 0 for the default", check.ErrInvalid, settings.Block, maxBlock)
	}
	d, err := readDiffusion(a, g)
	if err != nil {
		return nil, err
	}
	b, err := d.twoLevel(cmp.Or(settings.Block, d.defaultBlock()), settings.Single)
	if err != nil {
		return nil, err
	}
	c := &TwoLevel{base: b}
	c.offer = fused.NewOffer(c, b.replace)
	return c, nil
}

// defaultBlock reaches well beyond the potential, unless the factorisation would
// then cost more than a few iterations.
func (d *diffusion) defaultBlock() int {
	affordable := max(600, int(7*math.Cbrt(float64(d.Faces.Size()))))
	return max(16, min(affordable, d.modesBelow(100*(d.survey.Potential+d.survey.GreatestShift-d.survey.LeastShift))))
}

// modesBelow estimates how many eigenvalues of the mean Laplacian lie below a bound (Weyl's law).
func (d *diffusion) modesBelow(bound float64) int {
	count, axes := 1.0, 0
	for axis, n := range d.Mean.Shape {
		if along := float64(n) * math.Sqrt(bound/d.Mean.Weight[axis]) / math.Pi; n > 1 && along > 1 {
			if d.Mean.Kinds[axis] == fft.Cosine {
				along += 1.5 // Neumann walls crowd the low end of the spectrum
			}
			count, axes = count*min(along, float64(n)), axes+1
		}
	}
	return int(min(maxBlock, count*[]float64{1, 1, math.Pi / 4, math.Pi / 6}[axes]))
}

func (d *diffusion) twoLevel(block int, single bool) (base, error) {
	set := lowmodes.Lowest(d.Mean, block)
	scale, reference := d.scaling(set)
	if i := vec.FirstNonFinite(scale); i >= 0 {
		return base{}, fmt.Errorf("%w: %s conducts through none of its faces", ErrUnsuited, check.Place(i, d.Mean.Shape))
	}
	options := fft.GreenOptions{Scale: scale, Single: d.allowsSingle(single), Modes: set.Modes}
	low := &lowBlock{kind: "no"}
	if len(set.Modes) > 0 {
		options.Block = low.solve
	}
	// Each of the two has long stretches that use one core.
	var green *fft.Green
	var err error
	par.For(2, len(scale), func(task int) {
		if task == 1 {
			green = fft.NewGreen(reference, options)
		} else if options.Block != nil {
			err = d.factorBlock(low, set, scale, reference)
		}
	})
	if green.Single {
		vec.Recycle(scale)
	}
	return d.finishGreen("two-level", green,
		func() string { return fmt.Sprintf("%d low modes, %s block", low.n, low.kind) }), err
}

// scaling returns S, and the Laplacian that S·A·S resembles beyond the low modes.
//
// With a shift, S = (α + σ/λ*)^(−1/2) is exact at the eigenvalue λ* alone. In terms
// of f(λ) = (λ + max σ/α)/(λ + min σ/α), its error is least where f is the geometric
// mean of its values at the two ends of the range.
func (d *diffusion) scaling(set *lowmodes.Set) (scale []float64, reference fft.Laplacian) {
	scale, reference = d.Relative(), d.Mean
	if shift := d.Shift(); shift != nil {
		edge, top := d.Gap(), 4*vec.Sum(d.Mean.Weight)+d.Gap()
		if n := len(set.Modes); n > 1 {
			edge = max(edge, set.Eigenvalues[n-1]-d.Mean.Shift)
		}
		lo, hi := d.survey.LeastShift, d.survey.GreatestShift
		if hi == 0 {
			lo, hi = d.Mean.Shift, d.Mean.Shift
		}
		exact := 2 * edge
		if f := math.Sqrt((edge + hi) / (edge + lo) * (top + hi) / (top + lo)); f > 1.001 {
			exact = min(top, max(edge, (hi-f*lo)/(f-1)))
		}
		vec.AddScaled(scale, 1/exact, shift)
		typical := max(lo, math.Sqrt(exact+lo)*math.Sqrt(exact+hi)-exact)
		factor := exact / (exact + typical)
		reference.Weight = make([]float64, len(d.Mean.Weight))
		vec.Scale(reference.Weight, factor, d.Mean.Weight)
		reference.Shift = factor * cmp.Or(typical, d.Mean.Shift)
	}
	par.Range(len(scale), func(lo, hi int) { simd.ReciprocalRoot(scale[lo:hi], scale[lo:]) })
	return scale, reference
}
