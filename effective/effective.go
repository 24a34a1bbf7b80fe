package effective

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

// Settings control [Conductivity] and, within [PlatesSettings], [Plates]. The zero value, or nil, is the default.
type Settings struct {
	// Preconditioner, if not nil, builds the preconditioner that the cell problems
	// share. It is called at most once, and may return nil for none. The default is
	// [precond.NewAuto].
	Preconditioner func(a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error)
	// Method is the Krylov method. The default is [krylov.Auto].
	Method krylov.Method
	// Tolerance is the relative residual of each cell problem, and the relative error
	// that is aimed at on the diagonal of the tensor. The default is 1e-8.
	Tolerance float64
	// MaxIterations limits each solve, as in [krylov.Settings].
	MaxIterations int
	// Callback, if not nil, is called after each iteration. An error from it ends the work.
	Callback func(axis int, p krylov.Progress) error

	_ struct{} // literals must name their fields, so that more can be added
}

// A Result is an effective conductivity, and how it was found.
type Result struct {
	// Tensor is K, in the units of α. Its indices are the axes of the grid.
	Tensor *mat.SymDense
	// Voigt and Reuss are the arithmetic and the harmonic mean of α, which bound K
	// from above and from below.
	Voigt, Reuss float64
	// Solves describes the cell problem of each axis. One that needs no solve has
	// converged in 0 iterations.
	Solves []krylov.Result
	// Preconditioner is the one that ran last, or nil.
	Preconditioner krylov.Preconditioner
	// Notes explain, in words, what may surprise in the tensor.
	Notes []string

	_ struct{} // literals must name their fields, so that more can be added
}

// Conductivity returns the effective conductivity of the coefficient alpha ≥ 0, which
// has one value for each cell of a periodic grid, in C order.
//
// If the error matches [krylov.ErrNotConverged], the result comes from the best
// iterates, and its diagonal errs on the high side. After any other error it is nil.
func Conductivity(ctx context.Context, g *fdgrid.Grid, alpha []float64, s *Settings) (*Result, error) {
	s = cmp.Or(s, &Settings{})
	a, err := operators.NewElliptic(g, alpha, nil)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(g.Comm().Agree(s.check(ctx, g)), s.checkAlike(mesh.Of(g))); err != nil {
		return nil, err
	}
	m := newMedium(vec.From(ctx), a, alpha)
	r := &Result{Voigt: m.voigt, Reuss: m.reuss, Solves: make([]krylov.Result, g.Dims())}
	solver := &cellSolver{medium: m, a: a, settings: s}
	potentials := make([][]float64, g.Dims())
	var failures []error
	for axis := range potentials {
		r.Solves[axis].Reason = krylov.Converged
		if !m.percolates[axis] {
			r.Notes = append(r.Notes, fmt.Sprintf("no conducting path runs through the medium along axis %d, so its conductivity is 0", axis))
			continue
		}
		if potentials[axis], r.Solves[axis], err = solver.solve(ctx, axis); err == nil {
			continue
		}
		if err = fmt.Errorf("the cell problem of axis %d: %w", axis, err); potentials[axis] == nil {
			return nil, err
		}
		failures = append(failures, err)
		r.Notes = append(r.Notes, fmt.Sprintf("the solve for axis %d did not converge, so its conductivity is an upper bound", axis))
	}
	r.Tensor, r.Preconditioner = m.tensor(potentials), solver.c
	return r, errors.Join(failures...)
}

var errUneven = fmt.Errorf("%w: an effective conductivity needs cells of one width along each axis", core.ErrInvalid)

// check finds bad input even if no cell problem will need a solve.
func (s *Settings) check(ctx context.Context, g *fdgrid.Grid) error {
	if !g.IsPeriodic() {
		return fmt.Errorf("%w: the cell problems need a periodic grid, not the boundaries %v", core.ErrInvalid, g.Boundaries())
	} else if !g.IsUniform() {
		return errUneven
	}
	return s.checkSolver(ctx)
}

// checkAlike reports what would take the ranks different ways.
func (s *Settings) checkAlike(m *mesh.Mesh) error {
	return core.Same(m.Peers(), "grid, axis and settings", func() string {
		return fmt.Sprint(m.Describe(), s.Preconditioner == nil, s.Method, s.Tolerance, s.MaxIterations)
	})
}

func (s *Settings) checkSolver(ctx context.Context) error {
	cell, _ := fdgrid.New(1)
	standIn, err := operators.NewElliptic(cell, []float64{1}, nil)
	if err != nil {
		return err
	}
	if _, err := krylov.NewSolver(standIn, nil, s.krylov()); err != nil {
		return err
	}
	if err := core.NotNil("the context", ctx); err != nil {
		return err
	}
	return ctx.Err()
}

// krylov returns the settings of a solve. A divergence is inconsistent only by rounding.
func (s *Settings) krylov() *krylov.Settings {
	return &krylov.Settings{Method: s.Method, Tolerance: cmp.Or(s.Tolerance, 1e-8), MaxIterations: s.MaxIterations, AcceptInconsistent: true}
}

func (s *Settings) build(ctx context.Context, a *operators.Elliptic, solves int) (krylov.Preconditioner, error) {
	if s.Preconditioner != nil {
		c, err := s.Preconditioner(a, a.Grid())
		return c, a.Grid().Comm().Agree(err)
	}
	return precond.NewAuto(a, a.Grid(), &precond.AutoSettings{Solves: solves, Double: s.Method != krylov.Auto, Context: ctx})
}
