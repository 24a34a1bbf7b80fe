package krylov

import (
	"cmp"
	"fmt"
)

// Settings control a solve. The zero value, or nil, is the default.
type Settings struct {
	// Method is the Krylov method. The default is [Auto].
	Method Method
	// Tolerance is the relative residual ‖b − Ax‖₂/‖b‖₂ to reach. The default is 1e-8.
	Tolerance float64
	// MaxIterations limits the iterations, over all restarts. The default is ten
	// times the size of A, kept between 1000 and 100000.
	MaxIterations int
	// Restart is the number of steps in a cycle of GMRES. The default is what fits
	// in 1 GiB, kept between 20 and 100. Only steps that are taken use memory.
	Restart int
	// Guess is the starting guess, or nil for zero. It may be the solution vector
	// itself; otherwise it is left unchanged. A [Solver] reads it anew at each solve.
	Guess []float64
	// Callback, if not nil, is called after each iteration. An error from it ends
	// the solve, which returns that error wrapped together with [ErrStopped].
	Callback func(Progress) error
	// NullSpace, if not nil, replaces the null space that A declares. It must be
	// the null space of Aᵀ too, as it is when A is symmetric.
	NullSpace NullSpace
	// AcceptInconsistent makes a least-squares solution a success. Without it, a b
	// whose part in the null space exceeds both Tolerance and the rounding error
	// of float32 gives that solution together with [ErrInconsistent].
	AcceptInconsistent bool

	_ struct{} // literals must name their fields, so that more can be added
}

// Progress is what a callback learns of an iteration.
type Progress struct {
	// Iteration counts from 1.
	Iteration int
	// Residual is the method's own estimate of the relative residual.
	Residual float64

	_ struct{} // literals must name their fields, so that more can be added
}

// complete returns valid settings, with the defaults that do not depend on the size.
func (s *Settings) complete() (Settings, error) {
	var t Settings
	if s != nil {
		t = *s
	}
	switch {
	case !t.Method.valid():
		return t, fmt.Errorf("%w: unknown solver %v", ErrInvalid, t.Method)
	case !(t.Tolerance >= 0 && t.Tolerance < 1):
		return t, fmt.Errorf("%w: the tolerance is %v, want a number between 0 and 1", ErrInvalid, t.Tolerance)
	case t.MaxIterations < 0:
		return t, fmt.Errorf("%w: the iteration limit %d is negative", ErrInvalid, t.MaxIterations)
	case t.Restart < 0:
		return t, fmt.Errorf("%w: the restart length %d is negative", ErrInvalid, t.Restart)
	}
	t.Tolerance = cmp.Or(t.Tolerance, 1e-8)
	return t, nil
}
