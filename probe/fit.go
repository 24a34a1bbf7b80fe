package probe

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/internal/kernel/lsq"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Fit is an operator C = Σ cᵢBᵢ found by probing. A real one is a
// [krylov.Preconditioner], and a [krylov.Operator] if it is square. It is safe for concurrent use.
type Fit[T Scalar] struct {
	offer
	sum interface {
		Apply(dst, x []T) error
		ApplyTranspose(dst, x []T) error
	}
	coefficients         []T
	rows, cols, products int
	report               Report
	cond                 func() float64
}

// set makes f the combination with the coefficients of a solution. The form of the basis may be nil.
func (f *Fit[T]) set(env *vec.Env, b Basis[T], form *separable.Basis, solution lsq.Solution) {
	f.coefficients, f.cond = scalars[T](solution.X), solution.Cond
	f.rows, f.cols = b.Dims()
	if form == nil {
		f.sum = &termwise[T]{basis: b, coefficients: f.coefficients}
		return
	}
	kernel := form.Expand(env, solution.X)
	any(f).(*Fit[float64]).sum, f.offer = expansion{kernel, env}, core.NewOffer(f, kernel)
}

// An expansion applies a combination in a separable basis.
type expansion struct {
	*separable.Expansion
	env *vec.Env
}

func (e expansion) Apply(dst, x []float64) error { return e.run(e.Expansion.Apply, dst, x) }

func (e expansion) ApplyTranspose(dst, x []float64) error {
	return e.run(e.Expansion.ApplyTranspose, dst, x)
}

func (e expansion) run(multiply separable.Product, dst, x []float64) error {
	err := core.Apply(dst, x, e.Size())
	if err == nil {
		multiply(e.env, dst, x)
	}
	return err
}

// A Report describes the quality of a fit.
type Report struct {
	// Unknowns is p, the number of operators in the basis.
	Unknowns int
	// Probes is q, the number of random vectors in the fit.
	Probes int
	// Rank is the numerical rank of L. If it is below p, the coefficients are
	// those of least norm.
	Rank int
	// Cond is an estimate of cond(L), from below and good to about three digits.
	// If the rank is below p, it is that of a largest independent set of columns,
	// or of L without its null space. The columns are the basis's own: sines and cosines
	// do not stand for complex exponentials here, as they do in a [Conditioning].
	Cond float64
	// Misfit is the relative residual on one more probe, which the fit has not
	// seen: ‖Cu − Au‖/‖Au‖ forward, and ‖CAu − u‖/‖u‖ backward, with u off the null space.
	Misfit float64

	_ struct{} // literals must name their fields, so that more can be added
}

// String returns the report on one line.
func (r Report) String() string {
	return family.Fit{Unknowns: r.Unknowns, Probes: r.Probes, Rank: r.Rank, Cond: r.Cond, Misfit: r.Misfit}.String()
}

// Report returns the quality of the fit. The first call estimates cond(L).
func (f *Fit[T]) Report() Report {
	r := f.report
	if f.cond != nil {
		r.Cond = f.cond()
	}
	return r
}

// Products returns the number of products with A that the fit took. That is q+1,
// unless a nearly exact fit was refined and its probes were too large to keep.
func (f *Fit[T]) Products() int { return f.products }

// Coefficients returns a copy of the cᵢ.
func (f *Fit[T]) Coefficients() []T { return slices.Clone(f.coefficients) }

// Dims returns the number of rows and columns of C.
func (f *Fit[T]) Dims() (rows, cols int) { return f.rows, f.cols }

// Size returns the number of rows of C.
func (f *Fit[T]) Size() int { return f.rows }

// Apply sets dst = Cx. The two may overlap.
func (f *Fit[T]) Apply(dst, x []T) error {
	if f == nil || f.sum == nil {
		return errNoFit
	}
	return f.sum.Apply(dst, x)
}

// ApplyTranspose sets dst = Cᵀx, with the conjugate transpose for complex entries. The
// two may overlap. If the basis has no transpose, the error is [errors.ErrUnsupported].
func (f *Fit[T]) ApplyTranspose(dst, x []T) error {
	if f == nil || f.sum == nil {
		return errNoFit
	}
	return f.sum.ApplyTranspose(dst, x)
}

var (
	errNoFit       = fmt.Errorf("%w: no fit was given; make one with probe.Forward or probe.Backward", core.ErrInvalid)
	errNoTranspose = fmt.Errorf("%w: the basis has no method ApplyTermTranspose", errors.ErrUnsupported)
)

// termwise applies a combination one term at a time.
type termwise[T Scalar] struct {
	mu           sync.Mutex // A user's basis need not be safe for concurrent use.
	basis        Basis[T]
	coefficients []T
}

func (t *termwise[T]) Apply(dst, x []T) error { return t.combine(dst, x, t.basis.ApplyTerm, false) }

func (t *termwise[T]) ApplyTranspose(dst, x []T) error {
	transposer, ok := t.basis.(termTransposer[T])
	if !ok {
		return errNoTranspose
	}
	return t.combine(dst, x, transposer.ApplyTermTranspose, true)
}

func (t *termwise[T]) combine(dst, x []T, apply func(dst []T, i int, x []T) error, transpose bool) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	rows, cols := t.basis.Dims()
	if transpose {
		rows, cols = cols, rows
	}
	if err := checkProduct(dst, x, rows, cols); err != nil {
		return err
	}
	sum, term := make([]T, rows), make([]T, rows)
	for i, c := range t.coefficients {
		if err := apply(term, i, x); err != nil {
			return fmt.Errorf("applying term %d of the basis: %w", i, err)
		}
		if transpose {
			c = conj(c)
		}
		for r, v := range term {
			sum[r] += c * v
		}
	}
	copy(dst, sum)
	return nil
}
