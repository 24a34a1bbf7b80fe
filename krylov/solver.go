package krylov

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Solve sets x to the solution of Ax = b, preconditioned by c unless that is nil.
// What x holds on entry is ignored; a starting guess goes in the settings.
//
// A nil error means that ‖b − Ax‖₂ ≤ Tolerance·‖b‖₂, recomputed from x. If A has a
// null space, b is first projected on the range of A, and x is orthogonal to the
// null space. Where some heavy rows, such as penalty rows, make up ‖b‖₂, it also means
// that the others are solved. The vector b is never changed, and must not overlap x.
//
// If the error matches [ErrNotConverged], x is the iterate with the least
// residual. If the callback or the context ends the solve, x is the latest iterate.
//
// If A has a method Grid that returns a distributed grid, or c was built on one, the solve is collective. The vectors
// are then this rank's slabs, and an error, a callback or a context on one rank ends it on all.
func Solve(ctx context.Context, x []float64, a Operator, b []float64, c Preconditioner, s *Settings) (Result, error) {
	solver, err := NewSolver(a, c, s)
	if err != nil {
		return Result{Residual: math.NaN()}, err
	}
	return solver.Solve(ctx, x, b)
}

// A Solver solves with one operator many times. A solve reuses the work vectors of earlier
// ones, unless they have lain idle for two garbage collections. It is safe for concurrent
// use if its operator, preconditioner, null space and callback are. Between solves, the
// operator and the preconditioner may be given new coefficients by their Update methods.
type Solver struct {
	system   system
	settings Settings
}

// NewSolver returns a solver for A, preconditioned by c unless that is nil.
func NewSolver(a Operator, c Preconditioner, s *Settings) (*Solver, error) {
	if s == nil {
		s = &Settings{}
	}
	sys, err := newSystem(a, c, s.NullSpace)
	settings, invalid := s.complete()
	if err := agreed(a, c, cmp.Or(err, invalid)); err != nil {
		return nil, err
	}
	return &Solver{sys, settings}, nil
}

// Solve sets x to the solution of Ax = b, as the function [Solve] does.
func (s *Solver) Solve(ctx context.Context, x, b []float64) (Result, error) {
	var guess []float64
	if s != nil {
		guess = s.settings.Guess
	}
	return s.SolveFrom(ctx, x, b, guess)
}

// SolveFrom is Solve with a starting guess in place of the one in the settings.
// The guess may be x itself, as suits time stepping, or nil for zero.
func (s *Solver) SolveFrom(ctx context.Context, x, b, guess []float64) (Result, error) {
	if s == nil || s.system.a == nil {
		return Result{Residual: math.NaN()}, fmt.Errorf("%w: the solver does not come from NewSolver", ErrInvalid)
	}
	sys, err := newSystem(s.system.a, s.system.c, s.settings.NullSpace) // as an update may change the null space
	if err := s.system.layout.Peers.Agree(cmp.Or(s.validate(ctx, x, b, guess), err)); err != nil {
		return Result{Residual: math.NaN()}, err
	}
	state := solve{system: sys.in(vec.From(ctx)), settings: &s.settings, x: x, offered: s.system.c}
	if err = state.checkAlike(guess); err == nil && guess != nil {
		err = core.Finite(state.Env, "the guess", guess, nil)
	}
	if err != nil {
		return Result{Residual: math.NaN()}, err
	}
	state.r = state.Borrow(s.system.n)
	defer state.release()
	return state.run(b, guess)
}

func (s *Solver) validate(ctx context.Context, x, b, guess []float64) error {
	if err := core.NotNil("the context", ctx); err != nil {
		return err
	}
	if err := core.Len("b", b, s.system.n); err != nil {
		return err
	}
	if err := core.Len("x", x, s.system.n); err != nil {
		return err
	}
	if vec.Overlap(x, b) {
		return fmt.Errorf("%w: x overlaps b", ErrInvalid)
	}
	if guess == nil {
		return nil
	}
	if err := core.Len("the guess", guess, s.system.n); err != nil {
		return err
	}
	if vec.Overlap(x, guess) && &x[0] != &guess[0] {
		return fmt.Errorf("%w: the guess overlaps x in part", ErrInvalid)
	}
	return nil
}
