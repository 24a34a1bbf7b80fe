package probe

import (
	"cmp"
	"fmt"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/family/probing"
	"github.com/matprobe/matprobe/internal/kernel/lsq"
	"github.com/matprobe/matprobe/internal/kernel/vec"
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

func fit[T Scalar](a Operator[T], b Basis[T], settings *Settings, backward bool) (*Fit[T], error) {
	s := cmp.Or(settings, &Settings{})
	return vec.SetUp(vec.From(s.Context), func(env *vec.Env) (*Fit[T], error) {
		form, err := checkBasis(b)
		if err != nil {
			return nil, err
		}
		f := &Fit[T]{}
		e, err := newExperiment(env, a, b, s, backward, &f.products)
		if err != nil {
			return nil, err
		}
		var solution lsq.Solution
		if form != nil {
			solution, err = e.Fit(form)
		} else {
			solution, err = e.Solve(b.Len()*parts[T](), func() (lsq.Solution, error) { return solveStored(e, b) })
		}
		if err != nil {
			return nil, err
		}
		f.set(env, b, form, solution)
		f.report = Report{Unknowns: b.Len(), Probes: e.Probes, Rank: solution.Rank / parts[T]()}
		f.report.Misfit, err = e.Misfit(func(dst, x []float64) error { return f.Apply(scalars[T](dst), scalars[T](x)) })
		if err != nil {
			return nil, err
		}
		return f, nil
	})
}

// newExperiment checks the operator, and returns the real form of its probing, which counts the products.
func newExperiment[T Scalar](env *vec.Env, a Operator[T], b Basis[T], s *Settings, backward bool, products *int) (e *probing.Experiment, err error) {
	rows, cols := b.Dims()
	e = &probing.Experiment{
		Env: env, Rows: rows * parts[T](), Cols: cols * parts[T](), Backward: backward,
		Draw: func(u []float64, i int) { draw(env, s, scalars[T](u), i) },
		Respond: func(dst, u []float64) error {
			*products++
			return respond(env, a, scalars[T](dst), scalars[T](u))
		},
	}
	equations := rows
	if backward {
		rows, cols = cols, rows
	}
	if err := checkOperator(a, rows, cols); err != nil {
		return nil, err
	}
	if backward {
		dim := 0
		if e.Remove, dim, err = findNullSpace(env, a, s, cols); err != nil {
			return nil, err
		}
		equations -= dim
	}
	e.Probes, err = s.noise().Count(s.Probes, b.Len(), equations)
	return e, err
}

// solveStored forms L, for a basis that is not separable.
func solveStored[T Scalar](e *probing.Experiment, b Basis[T]) (lsq.Solution, error) {
	columns, err := probing.NewColumns(e.Probes*e.Rows, b.Len()*parts[T]())
	if err != nil {
		return lsq.Solution{}, err
	}
	var targets []float64
	for i := range e.Probes {
		input, target, err := e.Sample(1 + i)
		if err == nil {
			err = setColumns(e.Env, columns, i, b, scalars[T](input))
		}
		if err != nil {
			return lsq.Solution{}, err
		}
		targets = append(targets, target...)
	}
	return lsq.SolveColumns(e.Env, columns, targets), nil
}

// findNullSpace returns the null space in the settings, or else the one that a declares: the
// function that takes it out of the real form of a vector, or nil, and its dimension.
func findNullSpace[T Scalar](env *vec.Env, a Operator[T], s *Settings, n int) (remove func(x []float64) error, dim int, err error) {
	if z := s.ComplexNullSpace; z != nil {
		if parts[T]() == 1 || s.NullSpace != nil {
			return nil, 0, fmt.Errorf("%w: ComplexNullSpace is for a complex fit with no NullSpace", core.ErrInvalid)
		}
		if z, err = core.NullSpace(a, z, n); z == nil {
			return nil, 0, err
		}
		return func(x []float64) error { return z.Remove(scalars[complex128](x)) }, z.Dim(), nil
	}
	null, err := core.NullSpace(a, s.NullSpace, n)
	if null == nil {
		return nil, 0, err
	}
	filter := family.Filter(null)
	return func(x []float64) error {
		if parts[T]() == 1 {
			return filter(env, x, x)
		}
		z := scalars[complex128](x)
		return byParts(z, z, func(dst, x []float64) error { return filter(env, dst, x) })
	}, null.Dim(), nil
}
