package probe

import (
	"cmp"
	"fmt"
	"math"
	"sync"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/internal/lsq"
	"github.com/matprobe/matprobe/internal/separable"
	"github.com/matprobe/matprobe/internal/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/symbol"
)

// batch is the number of probes held at once. They share one pass over the grid.
const batch = 4

// Backward fits the pseudoinverse of a in the basis b. It takes q+1 products with
// a and O(n + p²) memory. Fewer equations than unknowns is an error that says how
// many probes are needed.
func Backward(a krylov.Operator, b *symbol.Basis, settings *Settings) (*Fit, error) {
	p, err := newProber(a, b, settings)
	if err != nil {
		return nil, err
	}
	solution, err := p.solve()
	if err != nil {
		return nil, err
	}
	expansion, err := symbol.NewExpansion(b, solution.X)
	if err != nil {
		return nil, fmt.Errorf("the fit overflowed: %w", err)
	}
	misfit, err := p.misfit(expansion)
	if err != nil {
		return nil, err
	}
	report := Report{Unknowns: b.Len(), Probes: p.Probes, Rank: solution.Rank(), Misfit: misfit}
	return &Fit{expansion, report, sync.OnceValue(solution.Cond)}, nil
}

// A prober is the state of one fit, with the defaults of its settings filled in.
type prober struct {
	Settings
	a     krylov.Operator
	basis *separable.Basis
	// The workspace of a batch: the filtered noise and the responses to it.
	us, vs [][]float64
}

func newProber(a krylov.Operator, b *symbol.Basis, settings *Settings) (*prober, error) {
	if err := check.NotNil("the operator", a); err != nil {
		return nil, err
	}
	if b == nil || separable.Of(b) == nil {
		return nil, fmt.Errorf("%w: no basis was given; make one with symbol.NewFourier", check.ErrInvalid)
	}
	p := &prober{Settings: *cmp.Or(settings, &Settings{}), a: a, basis: separable.Of(b)}
	n := p.basis.Size()
	if a.Size() != n {
		return nil, fmt.Errorf("%w: the operator has size %d, but the basis %d", check.ErrShape, a.Size(), n)
	}
	var err error
	if p.NullSpace, err = estimate.NullSpace(a, p.NullSpace); err != nil {
		return nil, err
	}
	equations := n
	if p.NullSpace != nil {
		equations -= p.NullSpace.Dim()
	}
	if p.Probes, err = p.probeCount(b.Len(), equations); err != nil {
		return nil, err
	}
	for range max(1, min(batch, p.Probes)) {
		p.us, p.vs = append(p.us, vec.New(n)), append(p.vs, vec.New(n))
	}
	return p, nil
}

// sample sets u to probe number i, off the null space, and v to A times the probe.
func (p *prober) sample(u, v []float64, i int) error {
	p.draw(u, i)
	if err := estimate.Product(p.a, v, u); err != nil || p.NullSpace == nil {
		return err
	}
	if err := p.NullSpace.Remove(u); err != nil {
		return fmt.Errorf("filtering the null space: %w", err)
	}
	return check.Finite("a probe without its null-space part", u, nil)
}

// solve fits the probes 1 to q.
func (p *prober) solve() (*lsq.Solution, error) {
	gram := separable.NewGram(&p.basis.Layout)
	scale := 1.0
	for done := 0; done < p.Probes; done += batch {
		count := min(batch, p.Probes-done)
		for i, v := range p.vs[:count] {
			if err := p.sample(p.us[i], v, 1+done+i); err != nil {
				return nil, err
			}
			p.basis.Filter(v, v)
			if done+i == 0 {
				scale = safeScale(v)
			}
			if scale != 1 {
				vec.Scale(v, scale, v)
			}
		}
		gram.Add(p.vs[:count], p.us[:count])
	}
	solution := lsq.Solve(gram.Equations)
	if solution.Rank() == 0 && p.Probes > 0 {
		return nil, fmt.Errorf("%w: the operator and the basis map every probe to zero", check.ErrInvalid)
	}
	vec.Scale(solution.X, scale, solution.X)
	return solution, nil
}

// safeScale returns a power of two that keeps the squares of v in range.
func safeScale(v []float64) float64 {
	if _, exponent := math.Frexp(vec.MaxAbs(v)); exponent < -256 || exponent > 256 {
		return math.Ldexp(1, -exponent)
	}
	return 1
}

// misfit returns ‖CAu − u‖/‖u‖ for probe 0.
func (p *prober) misfit(c *symbol.Expansion) (float64, error) {
	u, v := p.us[0], p.vs[0]
	if err := p.sample(u, v, 0); err != nil {
		return 0, err
	}
	if err := c.Apply(v, v); err != nil {
		return 0, err
	}
	vec.AddScaled(v, -1, u)
	if norm := vec.Norm(u); norm > 0 {
		return vec.Norm(v) / norm, nil
	}
	return 0, nil
}
