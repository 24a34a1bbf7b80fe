package probing

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// corrected returns the settings of the basis, with ⟨ξ⟩ adapted to the operator, and a description of it.
func (p *Plan) corrected(average *inspect.Average, order float64) (separable.Settings, string) {
	b := p.sizes
	if p.Basis != nil {
		return b, "custom basis"
	}
	b.Correction = separable.Correction{Order: -order, Bracket: p.Bracket}
	b.Correction.Weights, b.Correction.Shift = average.Root(order)
	if p.Bracket != separable.FiniteDifference {
		normaliseForNorm(&b.Correction, p.mesh.Whole().Shape)
	}
	description := fmt.Sprintf("J=%d, K=%d, order %g", b.Modes, b.Terms, order)
	if p.Family != separable.Fourier {
		description = fmt.Sprintf("%v, %s", p.Family, description)
	}
	return b, description
}

// basis returns the user's own, or else a new one.
func (p *Plan) basis(env *vec.Env, s separable.Settings) (*separable.Basis, error) {
	if p.Basis == nil {
		return separable.New(env, p.mesh, s)
	} else if !slices.Equal(p.Basis.Shape(), p.mesh.Shape) {
		return nil, fmt.Errorf("%w: the basis is for a %s grid, not %v", core.ErrShape, core.Shape(p.Basis.Shape()), p.mesh)
	}
	return p.Basis, nil
}

// normaliseForNorm turns the weights of a finite-difference symbol into those of
// the ‖ξ‖ that is proportional to it at low frequency, and is 1 at the lowest.
func normaliseForNorm(c *separable.Correction, shape []int) {
	least := math.Inf(1)
	for axis, n := range shape {
		if c.Weights[axis] *= math.Pow(2*math.Pi/float64(n), 2); n > 1 && c.Weights[axis] > 0 {
			least = min(least, c.Weights[axis])
		}
	}
	if vec.IsFinite(least) {
		simd.Scale(c.Weights, 1/least, c.Weights)
		c.Shift /= least
	}
}

// size returns the size of the basis, with defaults that leave the fit well overdetermined.
func (s *Settings) size(m *mesh.Mesh, components int) separable.Settings {
	const affordableProbes, affordableUnknowns = 8, 1500
	shape := slices.DeleteFunc(slices.Clone(m.Shape), func(n int) bool { return n == 1 })
	f := separable.Settings{
		Family: s.Family,
		Modes:  cmp.Or(s.Modes, []int{1, 17, 9, 5}[len(shape)]),
		Terms:  cmp.Or(s.Terms, 3),
		Single: s.Single,
		Star:   len(shape) == 3,
	}
	if s.Modes == 0 && !m.Periodic() && len(shape) < 3 { // The eⱼ then have a longer period.
		f.Modes += 2
	}
	cells := 1.0
	for _, n := range shape {
		cells *= float64(n)
	}
	equations := float64(cmp.Or(s.Probes, affordableProbes)) * (cells - 1)
	unknowns := func() float64 {
		if f.Family == separable.Disk || f.Family == separable.DiskNormalised {
			return separable.Count(shape, f.Modes, 1, false) * float64(f.Terms) * float64(f.Terms|1)
		}
		return float64(components) * separable.Count(shape, f.Modes, f.Terms, f.Star)
	}
	for s.Modes == 0 && f.Modes > 1 && (Oversampling*unknowns() > equations || components > 1 && unknowns() > affordableUnknowns) {
		f.Modes -= 2
	}
	if s.Terms == 0 && s.Modes == 0 && unknowns() > equations {
		f.Terms = 1
	}
	return f
}
