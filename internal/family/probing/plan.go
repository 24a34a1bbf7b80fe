package probing

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/krylov"
)

// Settings are those of precond.ProbeSettings.
type Settings struct {
	Family               separable.Family
	Modes, Terms, Probes int
	// Order is that of A, or nil for 2.
	Order     *float64
	Bracket   separable.Bracket
	Basis     *separable.Basis
	Noise     Noise
	NullSpace krylov.NullSpace
}

// A Plan is the size of the basis on a periodic mesh. Its ⟨ξ⟩ waits for the operator.
type Plan struct {
	Settings
	mesh  *mesh.Mesh
	sizes separable.Settings
}

// NewPlan returns the plan of a periodic mesh.
func NewPlan(m *mesh.Mesh, s Settings) Plan {
	s.Order = cmp.Or(s.Order, new(2.0))
	return Plan{s, m, s.size(slices.Clone(m.Shape))}
}

// Fill fits the pseudoinverse of an operator.
func (p Plan) Fill(s *inspect.Subject) (*family.Inverse, error) {
	if !vec.IsFinite(*p.Order) {
		return nil, fmt.Errorf("%w: the order is %v", core.ErrNotFinite, *p.Order)
	}
	null, err := s.NullSpace(p.NullSpace)
	if err != nil {
		return nil, err
	}
	average, err := s.Average(null)
	if err != nil {
		return nil, err
	}
	if null == nil && average.RowSums == nil {
		null = krylov.Constants{}
	}
	basis, description, err := p.basis(s.Env, average)
	if err != nil {
		return nil, err
	}
	c, err := p.fit(s, basis, null)
	if err != nil {
		return nil, err
	}
	c.Details = func() string { return fmt.Sprintf("%s, %v", description, c.Fit()) }
	if null != nil {
		filter := family.Filter(null)
		c.Apply, c.Transpose = family.Chain(c.Apply, filter), family.Chain(filter, c.Transpose)
	} else if average.Shift < average.Gap() {
		deflateConstants(s.Env, c, average.RowSums)
	}
	return c, nil
}

func (p Plan) fit(s *inspect.Subject, basis *separable.Basis, null krylov.NullSpace) (c *family.Inverse, err error) {
	e := &Experiment{Env: s.Env, Rows: s.N, Cols: s.N, Backward: true, Respond: s.Probe}
	e.Draw = func(u []float64, i int) { p.Noise.Draw(s.Env, u, i) }
	equations := s.N
	if null != nil {
		e.Remove, equations = func(u []float64) error { return inspect.Remove(s.Env, null, u) }, s.N-null.Dim()
	}
	if e.Probes, err = p.Noise.Count(p.Probes, basis.Len(), equations); err != nil {
		return nil, err
	}
	solution, err := e.Fit(basis)
	if err != nil {
		return nil, err
	}
	sum, report := basis.Expand(s.Env, solution.X), family.Fit{Unknowns: basis.Len(), Probes: e.Probes, Rank: solution.Rank}
	c = &family.Inverse{Apply: core.Infallible(sum.Apply), Transpose: core.Infallible(sum.ApplyTranspose), Fit: func() family.Fit {
		r := report
		r.Cond = solution.Cond()
		return r
	}}
	report.Misfit, err = e.Misfit(func(dst, x []float64) error { return c.Apply(s.Env, dst, x) })
	return c, err
}

// deflateConstants makes C exact on the row sums d = A·1, by replacing it with
//
//	C·(I − d·1ᵀ/Σd) + 1·1ᵀ/Σd.
//
// Under a small shift the constants are nearly null, and too small a part of a
// probe for the fit to notice, yet any error in them is amplified by 1/Σd.
func deflateConstants(env *vec.Env, c *family.Inverse, d []float64) {
	total := env.Sum(d)
	if math.Abs(total) < env.MaxAbs(d)/2 {
		return // The row sums cancel.
	}
	apply, transpose := c.Apply, c.Transpose
	c.Apply = func(env *vec.Env, dst, x []float64) error {
		constant := env.Sum(x) / total
		env.Combine(dst, 1, x, -constant, d)
		if err := apply(env, dst, dst); err != nil {
			return err
		}
		env.Affine(dst, 1, dst, constant)
		return nil
	}
	c.Transpose = func(env *vec.Env, dst, x []float64) error {
		sum := env.Sum(x)
		if err := transpose(env, dst, x); err != nil {
			return err
		}
		env.Affine(dst, 1, dst, (sum-env.Dot(d, dst))/total)
		return nil
	}
}
