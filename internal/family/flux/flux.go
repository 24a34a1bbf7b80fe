// Package flux is the family G·A′·G, where A′ is A with each conductance inverted.
package flux

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/family/green"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/spectral"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A Plan is that of G.
type Plan struct{ green *green.Plan }

// NewPlan returns the plan of a mesh. With single, it works in float32 where that is safe.
func NewPlan(m *mesh.Mesh, single bool) Plan { return Plan{green.NewPlan(m, single)} }

// A filling is the work of one fill.
type filling struct {
	*inspect.Medium
	env       *vec.Env
	reference stencil.Laplacian
}

// Fill inverts the conductances of a diffusion.
func (p Plan) Fill(s *inspect.Subject) (*family.Inverse, error) {
	m, err := s.Medium()
	if err != nil {
		return nil, err
	}
	if m.Cross != nil && s.Peers != nil {
		return nil, core.Unsuited("with cross terms, flux %w", core.ErrNotDistributed)
	}
	d := filling{m, s.Env, green.Reference(m)}
	inverse, kind, err := d.inverseMedium()
	if err != nil {
		return nil, err
	}
	g, contrast := p.green.Invert(s.Env, d.reference, green.Options{Single: p.green.Single(m)}), m.Survey.Contrast()
	return green.WithConstants(s.Env, m, &family.Inverse{
		Traits: family.Definite(g.Single),
		Apply: core.Infallible(func(env *vec.Env, dst, x []float64) {
			potential := env.Borrow(len(x))
			defer env.Return(potential)
			g.Apply(env, potential, x)
			inverse.Apply(env, dst, potential)
			g.Apply(env, dst, dst)
		}),
		Details: func() string { return fmt.Sprintf("%s, contrast about %.3g", kind, contrast) },
	}), nil
}

// inverseMedium returns A′, and a word on its kind.
func (d filling) inverseMedium() (core.Multiplier, string, error) {
	env, reference, sums := d.env, d.reference, d.inverseRowSums()
	if d.Alpha != nil {
		mean, inverse := env.Sum(d.Alpha)/float64(len(d.Alpha)), vec.New(len(d.Alpha))
		invert(inverse, mean, d.Alpha)
		a, err := spectral.NewDiffusion(env, reference.Mesh, inverse, sums, false)
		return a, "spectral derivatives", err
	}
	inverse := &stencil.Faces{Mesh: d.Faces.Mesh, Shift: sums}
	for axis, mean := range reference.Weight {
		weights := env.Borrow(d.Faces.Size)
		env.Range(len(weights), func(lo, hi int) { invert(weights[lo:hi], mean, d.Faces.UpperRange(weights[lo:hi], axis, lo)) })
		if reference.Axes[axis].InnerFaces() < reference.Shape[axis] {
			inverse.EachLayerCell(axis, mesh.Upper, 0, func(last int) { weights[last] = 0 })
		}
		if i := env.FirstNonFinite(weights); i >= 0 {
			return nil, "", core.Unsuited("the face after %s along axis %d does not conduct", core.Place(i, reference.Shape), axis)
		}
		inverse.Weight = append(inverse.Weight, weights)
	}
	if inverse.CutSeams(env); d.Cross != nil {
		return d.inverseTensor(inverse), "one tensor a cell", nil
	}
	return inverse, "one weight a face", nil
}

// invert sets dst = mean²/x.
func invert(dst []float64, mean float64, x []float64) {
	simd.Reciprocal(dst, mean, x)
	simd.Scale(dst, mean, dst)
}

// inverseRowSums treats each row sum d as one more face, to ground, and returns d₀²/d.
// Where d is far below the reference's d₀, the other faces ground the cell, so d has
// a floor, which is lower only where those conduct poorly.
func (d filling) inverseRowSums() []float64 {
	env, reference := d.env, d.reference
	if reference.Shift == 0 && !reference.Grounded() {
		return nil
	}
	sums, relative, own := d.referenceRowSums(), d.Relative(env), d.Faces.RowSums(env)
	defer env.Return(relative)
	env.Range(len(sums), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if sums[i] > 0 {
				sums[i] /= max(min(0.1, relative[i]), own[i]/sums[i])
			}
		}
	})
	return sums
}

func (d filling) referenceRowSums() []float64 {
	sums := d.env.Borrow(d.Faces.Size)
	d.env.Zero(sums)
	d.env.Affine(sums, 0, sums, d.reference.Shift)
	d.EachWall(func(i, axis int, _, term float64) { sums[i] += term * d.reference.Weight[axis] })
	return sums
}
