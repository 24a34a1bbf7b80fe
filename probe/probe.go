package probe

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/lsq"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/separable"
	"github.com/matprobe/matprobe/krylov"
)

// Forward fits a in the basis b: it solves Lc ≈ Au, where column i of L is Bᵢu.
// It takes q+1 products with a. Fewer equations than unknowns is an error that says
// how many probes are needed.
//
// A [symbol.Basis] needs O(n + p²) memory, with a few vectors for each gₖ that is not
// a shift. Any other basis has its L stored, and needs O(nqp).
func Forward[T Scalar](a Operator[T], b Basis[T], settings *Settings) (*Fit[T], error) {
	return fit(a, b, settings, false)
}

// Backward fits the pseudoinverse of a in the basis b: it solves Lc ≈ ũ, where
// column i of L is BᵢAu and ũ is u less its part in the null space of a. If a is
// m×n, the basis is n×m. In all else it is like [Forward].
//
// A wide a always has a null space. One that neither a nor the settings declare stays
// in the targets as noise, so that the fit is inexact and its misfit large.
func Backward[T Scalar](a Operator[T], b Basis[T], settings *Settings) (*Fit[T], error) {
	return fit(a, b, settings, true)
}

// A prober is the state of one fit, with the defaults of its settings filled in.
// It draws pairs of an input of the basis and a target.
type prober[T Scalar] struct {
	Settings
	a          Operator[T]
	basis      Basis[T]
	separable  *separable.Basis // nil if the basis is not
	backward   bool
	rows, cols int // of the basis
	null       nullSpace[T]
	products   int
	// inputs and targets are the workspace of a batch of pairs.
	inputs, targets [][]T
}

func fit[T Scalar](a Operator[T], b Basis[T], settings *Settings, backward bool) (*Fit[T], error) {
	p, err := newProber(a, b, settings, backward)
	if err != nil {
		return nil, err
	}
	solution, err := p.solve()
	if err != nil {
		return nil, err
	}
	if solution.Rank == 0 && p.Probes > 0 {
		return nil, fmt.Errorf("%w: the operator and the basis map every probe to zero", check.ErrInvalid)
	}
	f, err := newFit(b, solution.X)
	if err != nil {
		return nil, fmt.Errorf("the fit overflowed: %w", err)
	}
	misfit, err := p.misfit(f)
	if err != nil {
		return nil, err
	}
	f.report = Report{Unknowns: b.Len(), Probes: p.Probes, Rank: solution.Rank / parts[T](), Misfit: misfit}
	f.cond, f.products = sync.OnceValue(solution.Cond), p.products
	return f, nil
}

func newProber[T Scalar](a Operator[T], b Basis[T], settings *Settings, backward bool) (p *prober[T], err error) {
	p = &prober[T]{Settings: *cmp.Or(settings, &Settings{}), a: a, basis: b, backward: backward}
	if p.separable, err = checkBasis(b); err != nil {
		return nil, err
	}
	p.rows, p.cols = b.Dims()
	equations := p.rows
	if backward {
		if err := checkOperator(a, p.cols, p.rows); err != nil {
			return nil, err
		}
		if p.null, err = findNullSpace(a, &p.Settings, p.rows); err != nil {
			return nil, err
		}
		if p.null != nil {
			equations -= p.null.Dim()
		}
	} else if err := checkOperator(a, p.rows, p.cols); err != nil {
		return nil, err
	}
	if p.Probes, err = p.probeCount(b.Len(), equations); err != nil {
		return nil, err
	}
	p.reserve(1)
	return p, nil
}

// reserve makes room for a batch of pairs.
func (p *prober[T]) reserve(count int) {
	for len(p.inputs) < count {
		p.inputs, p.targets = append(p.inputs, newVector[T](p.cols)), append(p.targets, newVector[T](p.rows))
	}
}

// sample sets the pair of probe number i: (u, Au) forward, and (Au, ũ) backward.
func (p *prober[T]) sample(input, target []T, i int) error {
	u, v := input, target
	if p.backward {
		u, v = target, input
	}
	draw(&p.Settings, u, i)
	p.products++
	if err := respond(p.a, v, u); err != nil || p.null == nil {
		return err
	}
	if err := p.null.Remove(u); err != nil {
		return fmt.Errorf("filtering the null space: %w", err)
	}
	return check.Finite("a probe without its null-space part", reals(u), nil)
}

// solve fits the probes 1 to q.
func (p *prober[T]) solve() (lsq.Solution, error) {
	if p.Probes == 0 {
		return lsq.Solution{X: make([]float64, p.basis.Len()*parts[T]()), Cond: func() float64 { return 1 }}, nil
	}
	if p.separable != nil {
		return solveSeparable(any(p).(*prober[float64]))
	}
	columns, err := newColumns[T](p.Probes*p.rows, p.basis.Len())
	if err != nil {
		return lsq.Solution{}, err
	}
	var targets []float64
	for i := range p.Probes {
		if err := p.sample(p.inputs[0], p.targets[0], 1+i); err != nil {
			return lsq.Solution{}, err
		}
		if err := setColumns(columns, i, p.basis, p.inputs[0]); err != nil {
			return lsq.Solution{}, err
		}
		targets = append(targets, reals(p.targets[0])...)
	}
	return lsq.SolveColumns(columns, targets), nil
}

// misfit returns the relative residual of probe 0.
func (p *prober[T]) misfit(c *Fit[T]) (float64, error) {
	input, target := p.inputs[0], p.targets[0]
	if err := p.sample(input, target, 0); err != nil {
		return 0, err
	}
	output := input
	if p.rows != p.cols {
		output = newVector[T](p.rows)
	}
	if err := c.Apply(output, input); err != nil {
		return 0, err
	}
	vec.AddScaled(reals(output), -1, reals(target))
	if norm := vec.Norm(reals(target)); norm > 0 {
		return vec.Norm(reals(output)) / norm, nil
	}
	return 0, nil
}

type nullSpace[T Scalar] interface {
	Dim() int
	Remove(x []T) error
}

// findNullSpace returns the null space in the settings, or else the one that a declares, or nil.
func findNullSpace[T Scalar](a Operator[T], s *Settings, n int) (nullSpace[T], error) {
	var null nullSpace[T]
	spanned := s.NullSpace
	if singular, ok := a.(krylov.Singular); ok && spanned == nil {
		spanned = singular.NullSpace()
	}
	switch {
	case s.ComplexNullSpace != nil:
		if null, _ = any(s.ComplexNullSpace).(nullSpace[T]); null == nil || s.NullSpace != nil {
			return nil, fmt.Errorf("%w: ComplexNullSpace is for a complex fit with no NullSpace", check.ErrInvalid)
		}
	case spanned == nil:
		return nil, nil
	case parts[T]() == 1 || check.NotNil("", spanned) != nil:
		null, _ = any(spanned).(nullSpace[T])
	default:
		null = any(realSpan{spanned}).(nullSpace[T])
	}
	if err := check.NotNil("the null space", null); err != nil {
		return nil, err
	}
	if dim := null.Dim(); dim < 0 || dim > n {
		return nil, fmt.Errorf("%w: a null space of dimension %d for an operator with %d columns", check.ErrShape, dim, n)
	}
	return null, nil
}

// realSpan is the complex span of a real null space.
type realSpan struct{ krylov.NullSpace }

func (s realSpan) Remove(x []complex128) error {
	return byParts(x, x, func(dst, x []float64) error {
		copy(dst, x)
		return s.NullSpace.Remove(dst)
	})
}
