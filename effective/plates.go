package effective

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// PlatesSettings control [Plates]. The zero value, or nil, is the default.
type PlatesSettings struct {
	Settings
	// Potential asks for [PlatesResult.Potential].
	Potential bool

	_ struct{} // literals must name their fields, so that more can be added
}

// A PlatesResult is the conductivity between the plates of one axis, and how it was found.
type PlatesResult struct {
	// Conductivity is the mean flux over the mean gradient, in the units of α.
	// It is 0 if no conducting path joins the plates.
	Conductivity float64
	// Tortuosity is Voigt over Conductivity, and so at least 1. It is +Inf if there is no path.
	Tortuosity float64
	// Voigt and Reuss are the arithmetic and the harmonic mean of α over all cells,
	// which bound the conductivity from above and from below.
	Voigt, Reuss float64
	// Potential, if asked for, has a value for each cell, with 1 on the lower plate and 0 on
	// the upper one. A region that touches one plate has its value. One that touches
	// neither has 0, as do the insulators.
	Potential []float64
	// Solve describes the solve. If none was needed, it has converged in 0 iterations.
	Solve krylov.Result
	// Preconditioner is the one that ran last, or nil. It and Solve.Fallback take several times
	// the memory of α, so do not keep them while another axis of a large scan is solved.
	Preconditioner krylov.Preconditioner
	// Notes explain, in words, what may surprise in the conductivity.
	Notes []string

	_ struct{} // literals must name their fields, so that more can be added
}

// Plates returns the conductivity of the coefficient alpha ≥ 0, which has one value for each
// cell in C order, between plates on the two outer faces of an axis. The other walls are
// closed, whatever the boundaries of the grid. The conductivity is taken from the energy,
// and is right to about the tolerance at high contrasts too.
//
// If the error matches [krylov.ErrNotConverged], the result comes from the best
// iterate, and the conductivity errs on the high side. After any other error it is nil.
func Plates(ctx context.Context, g *fdgrid.Grid, alpha []float64, axis int, s *PlatesSettings) (*PlatesResult, error) {
	s = cmp.Or(s, &PlatesSettings{})
	env := vec.From(ctx).On(mesh.LayoutOf(g))
	g, err := betweenPlates(g, axis)
	if err := env.Peers.Agree(err); err != nil {
		return nil, err
	}
	m := &sample{Env: env, Mesh: mesh.Of(g), axis: axis}
	if err := cmp.Or(env.Peers.Agree(s.checkSample(ctx, m, alpha)), s.checkAlike(m.Mesh)); err != nil {
		return nil, err
	}
	m.collect() // what an earlier axis has left
	if m.means = meansOf(m.Env, alpha); m.hasZeros {
		m.contacts = contacts(m.Env, m.Mesh, axis, alpha)
	}
	m.collect()
	if err := m.Ended(); err != nil {
		return nil, err
	}
	r := &PlatesResult{Voigt: m.voigt, Reuss: m.reuss, Solve: krylov.Result{Reason: krylov.Converged}}
	var u []float64
	switch {
	case !m.conducts():
		r.Tortuosity = math.Inf(1)
		r.Notes = append(r.Notes, fmt.Sprintf("no conducting path joins the plates of axis %d, so its conductivity is 0", axis))
	case !m.hasZeros && m.least == m.greatest:
		r.Conductivity, r.Tortuosity = m.voigt, 1
	default:
		if u, err = r.solve(m, g, alpha, &s.Settings); u == nil {
			return nil, err
		}
	}
	if !s.Potential {
		m.Return(u)
	} else if u != nil {
		r.Potential = m.potential(u)
	} else {
		r.Potential = m.potential(vec.New(m.Size))
	}
	return r, err
}

// solve fills in the result and returns u, or nil after a failure that leaves no iterate.
func (r *PlatesResult) solve(m *sample, g *fdgrid.Grid, alpha []float64, s *Settings) ([]float64, error) {
	if err := m.discretise(g, alpha); err != nil {
		return nil, err
	}
	solver := &plateSolver{sample: m, settings: s}
	err := solver.solve()
	if r.Solve, r.Preconditioner = solver.total, solver.c; err != nil {
		err = fmt.Errorf("between the plates of axis %d: %w", m.axis, err)
		if r.Solve.Reason == krylov.Failed || r.Solve.Reason == krylov.Stopped {
			return nil, err
		}
		r.Notes = append(r.Notes, fmt.Sprintf("the solve for axis %d did not converge, so its conductivity is an upper bound", m.axis))
	}
	// The bounds hold on the grid too, so only rounding or a failed solve crosses them.
	r.Conductivity = min(max(m.energy(solver.u), m.reuss), m.voigt)
	r.Tortuosity = m.voigt / r.Conductivity
	return solver.u, err
}

// betweenPlates returns the grid with Dirichlet walls on one axis, and Neumann walls on the others.
func betweenPlates(g *fdgrid.Grid, axis int) (*fdgrid.Grid, error) {
	if err := core.AnyGrid(g); err != nil {
		return nil, err
	}
	if axis < 0 || axis >= g.Dims() {
		return nil, fmt.Errorf("%w: the plates are on axis %d, but the last axis of the %v grid is %d", core.ErrInvalid, axis, g, g.Dims()-1)
	}
	if !g.IsUniform() {
		return nil, errUneven
	}
	walls := slices.Repeat([]fdgrid.Boundary{fdgrid.Neumann}, g.Dims())
	walls[axis] = fdgrid.Dirichlet
	return g.WithBoundaries(walls...)
}

// checkSample finds bad input even if no operator will be built.
func (s *Settings) checkSample(ctx context.Context, m *sample, alpha []float64) error {
	const name = "the coefficient"
	if err := stencil.CheckCells(name, alpha, m.Mesh); err != nil {
		return err
	}
	if err := stencil.CheckNonNegative(m.Env, name, alpha, m.Mesh); err != nil {
		return err
	}
	return s.checkSolver(ctx)
}
