package probing

import (
	"cmp"
	"fmt"
	"math"
	"sync"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/family/lattice"
	"github.com/matprobe/matprobe/internal/family/meansymbol"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/lsq"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/krylov"
)

// Settings are those of precond.ProbeSettings.
type Settings struct {
	Family               separable.Family
	Modes, Terms, Probes int
	// Order is that of A, or nil to measure it.
	Order     *float64
	Bracket   separable.Bracket
	Basis     *separable.Basis
	Noise     Noise
	NullSpace krylov.NullSpace
	// Single allows float32.
	Single bool
}

// A Plan is the size of the basis on a mesh. Its ⟨ξ⟩ waits for the operator.
type Plan struct {
	Settings
	mesh  *mesh.Mesh
	sizes separable.Settings
}

// NewPlan returns the plan of a mesh.
func NewPlan(m *mesh.Mesh, s Settings) *Plan { return &Plan{Settings: s, mesh: m} }

// Fill fits the pseudoinverse of an operator.
func (p *Plan) Fill(s *inspect.Subject) (c *family.Inverse, err error) {
	if p.Order != nil && !vec.IsFinite(*p.Order) {
		return nil, fmt.Errorf("%w: the order is %v", core.ErrNotFinite, *p.Order)
	}
	if s.Peers != nil && (p.Basis != nil || p.Family != separable.Fourier) {
		return nil, core.Unsuited("a basis other than Fourier's %w", core.ErrNotDistributed)
	}
	null, err := s.NullSpace(p.NullSpace)
	if err != nil {
		return nil, err
	}
	p.sizes = p.size(p.mesh.Whole(), s.Components.Len())
	// The inverse of a star hardly needs the corners, which take half of the time.
	p.sizes.Star = p.sizes.Star || p.Single && p.Terms == 0 && p.Family == separable.Fourier && s.Faces() != nil && s.Total(s.N) >= ample*ample
	var average *inspect.Average
	if !s.System() {
		if average, err = s.Average(null); err != nil {
			return nil, err
		} else if null == nil && average.RowSums == nil {
			null = krylov.Constants{}
		}
	}
	e, equations := p.experiment(s, null)
	defer e.release()
	description := fmt.Sprintf("J=%d, K=%d, after the mean symbol", p.sizes.Modes, p.sizes.Terms)
	if s.System() {
		c, err = p.fitSystem(s, e, equations)
	} else {
		c, description, err = p.fitScalar(s, e, average, equations)
	}
	if err != nil {
		return nil, err
	}
	c.Details = func() string { return fmt.Sprintf("%s, %v", description, c.Fit()) }
	if null != nil {
		if _, ours := core.Ask[core.RowSizer](s.Operator); ours && p.NullSpace == nil {
			c.Unfiltered = c.Apply
		}
		filter := family.Filter(null)
		c.Apply, c.Transpose = family.Chain(c.Apply, filter), family.Chain(filter, c.Transpose)
	} else if average != nil && !p.mesh.Grounded() && average.Shift < average.Gap() {
		deflateConstants(s.Env, c, average.RowSums)
	}
	return c, nil
}

// experiment returns the backward one, and the number of equations that a probe gives.
func (p *Plan) experiment(s *inspect.Subject, null krylov.NullSpace) (e *Experiment, equations int) {
	e = &Experiment{Env: s.Env, Rows: s.N, Cols: s.N, Backward: true, Respond: s.Probe, Earlier: s.White}
	if e.Draw = func(u []float64, i int) { p.Noise.Draw(s.Env, u, i) }; null == nil {
		return e, s.Total(s.N)
	}
	e.Remove = func(u []float64) error { return inspect.Remove(s.Env, null, u) }
	return e, s.Total(s.N) - null.Dim()
}

func (p *Plan) fitSystem(s *inspect.Subject, e *Experiment, equations int) (*family.Inverse, error) {
	mean, err := meansymbol.NewPlan(s.Env, p.mesh).Fill(s)
	if err != nil {
		return nil, err
	}
	return p.fitCoupled(s, e, p.mesh.Bases(), mean, equations)
}

// ample is the number of cells for each unknown from which the fast form takes only two probes, and the side from which a grid is large.
const ample = 500

func (p *Plan) fitScalar(s *inspect.Subject, e *Experiment, average *inspect.Average, equations int) (c *family.Inverse, description string, err error) {
	bases, err := s.Bases()
	if err != nil {
		return nil, "", err
	}
	waves := sync.OnceValue(func() *lattice.Lattice { return lattice.Of(s.Env, s.Shape(), bases, false) })
	order := cmp.Or(p.Order, new(2.0)) // which a small stencil has
	if p.Order == nil && p.Basis == nil && !s.SmallStencil() {
		white, err := s.Noise(0)
		if err != nil {
			return nil, "", err
		}
		*order = measureOrder(s.Env, waves(), white)
	}
	settings, description := p.corrected(average, *order)
	if !p.mesh.Periodic() {
		filter, err := settings.Correction.OnLattice(p.mesh.Whole(), waves())
		if err == nil {
			c, err = p.fitCoupled(s, e, bases, &family.Inverse{Apply: core.Infallible(filter)}, equations)
		}
		return c, description, err
	}
	basis, err := p.basis(s.Env, settings)
	if err == nil {
		asked := p.Probes
		if asked == 0 && basis.Single && equations >= ample*basis.Len() {
			asked = 2
		}
		e.Probes, err = p.Noise.Count(asked, basis.Len(), equations)
	}
	if err != nil {
		return nil, "", err
	}
	solution, err := e.Fit(basis)
	if err != nil {
		return nil, "", err
	}
	sum := basis.Expand(s.Env, solution.X)
	c, err = fitted(&family.Inverse{
		Traits: krylov.Traits{Inexact: basis.Single}, Apply: core.Infallible(sum.Apply), Transpose: core.Infallible(sum.ApplyTranspose),
	}, e, solution)
	return c, description, err
}

// fitted completes an inverse by the report of its fit.
func fitted(c *family.Inverse, e *Experiment, solution lsq.Solution) (_ *family.Inverse, err error) {
	report := family.Fit{Unknowns: len(solution.X), Probes: e.Probes, Rank: solution.Rank}
	c.Fit = func() family.Fit {
		r := report
		r.Cond = solution.Cond()
		return r
	}
	report.Misfit, err = e.Misfit(func(dst, x []float64) error { return c.Apply(e.Env, dst, x) })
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
