// Package twolevel is the family S·(B⁻¹ on the lowest modes, G on the rest)·S, where
// S = diag(α^(−1/2)) and B is S·A·S on those modes.
package twolevel

import (
	"cmp"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/family/green"
	"github.com/matprobe/matprobe/internal/family/twolevel/lowmodes"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// MaxBlock is the most modes that are solved for together.
const MaxBlock = 8192

// A Plan is that of G, and the size of the block.
type Plan struct {
	green *green.Plan
	block int
	last  *lowmodes.Set // of the last fill, for its transform
}

// NewPlan returns the plan of a mesh, for a block of some modes, or of as many as the medium
// calls for if that is 0. With single, it works in float32 where that is safe.
func NewPlan(m *mesh.Mesh, single bool, block int) *Plan {
	return &Plan{green: green.NewPlan(m, single), block: block}
}

// Fill scales a diffusion, and factorises its block.
func (p *Plan) Fill(s *inspect.Subject) (*family.Inverse, error) {
	d, err := s.Medium()
	if err != nil {
		return nil, err
	}
	env, set := s.Env, lowmodes.Lowest(d.Mean, cmp.Or(p.block, defaultBlock(d)))
	set.Inherit(p.last)
	p.last = set
	scale, reference := scaling(env, d, set)
	if i := env.FirstNonFinite(scale); i >= 0 {
		return nil, core.Unsuited("%s conducts through none of its faces", core.Place(i, d.Mean.Shape))
	}
	options := green.Options{Scale: scale, Single: p.green.Single(d), Modes: set.Modes}
	low := &lowBlock{kind: "no"}
	if len(set.Modes) > 0 {
		options.Block = low.solve
	}
	// Each of the two has long stretches that use one core.
	var g *green.Operator
	work := len(scale)
	if env.Peers != nil { // which only the calling thread may talk to
		work = 0
	}
	env.For(2, work, func(task int) {
		if task == 1 {
			g = p.green.Invert(env, reference, options)
		} else if options.Block != nil {
			err = factorBlock(env, d, low, set, scale, reference)
		}
	})
	if g.Single {
		env.Return(scale)
	}
	return green.WithConstants(env, d, g.Inverse(func() string { return fmt.Sprintf("%d low modes, %s block", low.n, low.kind) })), err
}

// defaultBlock reaches well beyond the potential, unless the factorisation would
// then cost more than a few iterations.
func defaultBlock(d *inspect.Medium) int {
	affordable := max(600, int(7*math.Cbrt(float64(d.Mean.Size))))
	return max(16, min(affordable, ModesBelow(d, 100*(d.Survey.Potential+d.Survey.GreatestShift-d.Survey.LeastShift))))
}

// ModesBelow estimates how many eigenvalues of the mean Laplacian lie below a bound (Weyl's law).
func ModesBelow(d *inspect.Medium, bound float64) int {
	count, axes := 1.0, 0
	for axis, n := range d.Mean.Shape {
		if along := float64(n) * math.Sqrt(bound/d.Mean.Weight[axis]) / math.Pi; n > 1 && along > 1 {
			for _, kind := range d.Mean.Axes[axis].Ends {
				if kind == mesh.Neumann {
					along += 0.75 // such a wall crowds the low end of the spectrum
				}
			}
			count, axes = count*min(along, float64(n)), axes+1
		}
	}
	return int(min(MaxBlock, count*[]float64{1, 1, math.Pi / 4, math.Pi / 6}[axes]))
}

// scaling returns S, and the Laplacian that S·A·S resembles beyond the low modes.
//
// With a shift, S = (α + σ/λ*)^(−1/2) is exact at the eigenvalue λ* alone. In terms
// of f(λ) = (λ + max σ/α)/(λ + min σ/α), its error is least where f is the geometric
// mean of its values at the two ends of the range.
func scaling(env *vec.Env, d *inspect.Medium, set *lowmodes.Set) (scale []float64, reference stencil.Laplacian) {
	scale, reference = d.Relative(env), d.Mean
	if shift := d.Faces.Shift; shift != nil {
		edge, top := d.Mean.Gap(), 4*simd.Sum(d.Mean.Weight)+d.Mean.Gap()
		if n := len(set.Modes); n > 1 {
			edge = max(edge, set.Eigenvalues[n-1]-d.Mean.Shift)
		}
		lo, hi := d.Survey.LeastShift, d.Survey.GreatestShift
		if hi == 0 {
			lo, hi = d.Mean.Shift, d.Mean.Shift
		}
		exact := 2 * edge
		if f := math.Sqrt((edge + hi) / (edge + lo) * (top + hi) / (top + lo)); f > 1.001 {
			exact = min(top, max(edge, (hi-f*lo)/(f-1)))
		}
		env.AddScaled(scale, 1/exact, shift)
		typical := max(lo, math.Sqrt(exact+lo)*math.Sqrt(exact+hi)-exact)
		factor := exact / (exact + typical)
		reference.Weight = make([]float64, len(d.Mean.Weight))
		simd.Scale(reference.Weight, factor, d.Mean.Weight)
		reference.Shift = factor * cmp.Or(typical, d.Mean.Shift)
	}
	env.Range(len(scale), func(lo, hi int) { simd.ReciprocalRoot(scale[lo:hi], scale[lo:]) })
	return scale, reference
}
