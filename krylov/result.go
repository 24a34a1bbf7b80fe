package krylov

import (
	"context"
	"errors"
	"fmt"
)

// A Result describes a solve, whether or not it converged.
type Result struct {
	// Method is the method that ran last.
	Method Method
	// Fallback is the preconditioner that ran last, if the solve moved on from a
	// [Provisional] one, and otherwise nil.
	Fallback Preconditioner
	// Reason is why the solve ended.
	Reason Reason
	// Iterations is the number of steps, over all restarts.
	Iterations int
	// Products is the number of products with A.
	Products int
	// Residual is ‖b − Ax‖₂/‖b‖₂, recomputed from the x returned, with b projected
	// on the range of A. It is NaN if Reason is [Failed].
	Residual float64
	// History holds the relative residual at the start and after each iteration.
	// An entry is the method's own estimate unless the residual was recomputed there.
	History []float64
	// Removed is the norm of b's part in the null space, over that of b.
	Removed float64

	_ struct{} // literals must name their fields, so that more can be added
}

// A Reason is why a solve ended.
type Reason int

// The reasons. Only Converged comes without an error.
const (
	Failed                   Reason = iota // bad input, or an error from A or C
	Converged                              // the true residual meets the tolerance
	IterationLimit                         // see ErrIterationLimit
	Stagnation                             // see ErrStagnation
	IndefiniteOperator                     // see ErrIndefiniteOperator
	IndefinitePreconditioner               // see ErrIndefinitePreconditioner
	Inconsistent                           // see ErrInconsistent
	Breakdown                              // see ErrBreakdown
	Stopped                                // by the callback or the context
)

var reasons = [...]struct {
	name string
	err  error
}{
	Failed:                   {name: "failed"},
	Converged:                {name: "converged"},
	IterationLimit:           {"iteration limit", ErrIterationLimit},
	Stagnation:               {"stagnation", ErrStagnation},
	IndefiniteOperator:       {"indefinite operator", ErrIndefiniteOperator},
	IndefinitePreconditioner: {"indefinite preconditioner", ErrIndefinitePreconditioner},
	Inconsistent:             {"inconsistent right-hand side", ErrInconsistent},
	Breakdown:                {"breakdown", ErrBreakdown},
	Stopped:                  {"stopped", ErrStopped},
}

// String returns the reason in a few words.
func (r Reason) String() string {
	if r < 0 || int(r) >= len(reasons) {
		return fmt.Sprintf("Reason(%d)", int(r))
	}
	return reasons[r].name
}

// A foreignError comes from the user's A, C or null space. It may wrap the failure
// of an inner solve, which must not be taken for one of this solve.
type foreignError struct {
	action string
	err    error
}

func (e foreignError) Error() string { return e.action + ": " + e.err.Error() }
func (e foreignError) Unwrap() error { return e.err }

func foreign(action string, err error) error {
	if err == nil {
		return nil
	}
	return foreignError{action, err}
}

func reasonFor(err error) Reason {
	switch {
	case err == nil:
		return Converged
	case errors.As(err, new(foreignError)):
		return Failed
	case errors.Is(err, ErrStopped), errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return Stopped
	}
	for r, reason := range reasons {
		if errors.Is(err, reason.err) {
			return Reason(r)
		}
	}
	return Failed
}
