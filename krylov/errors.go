package krylov

import (
	"errors"
	"fmt"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// The errors for bad input, which all packages of this module share.
var (
	// ErrShape means that a length or a shape is wrong.
	ErrShape = core.ErrShape
	// ErrNotFinite means that an input or a product holds a NaN or an infinity.
	ErrNotFinite = core.ErrNotFinite
	// ErrInvalid means that an argument or a setting makes no sense.
	ErrInvalid = core.ErrInvalid
)

// ErrNotConverged is matched by every numerical failure of a solve. The solution
// is then the best iterate, and the [Result] describes it.
var ErrNotConverged = errors.New("not converged")

// The numerical failures. Each also matches [ErrNotConverged].
var (
	// ErrIterationLimit means that Settings.MaxIterations was reached.
	ErrIterationLimit = notConverged("iteration limit reached")
	// ErrStagnation means that the true residual has stopped falling.
	ErrStagnation = notConverged("stagnation")
	// ErrIndefiniteOperator means that CG found A not to be definite.
	ErrIndefiniteOperator = notConverged("the operator is indefinite")
	// ErrIndefinitePreconditioner means that CG or MINRES found C not to be definite.
	ErrIndefinitePreconditioner = notConverged("the preconditioner is indefinite")
	// ErrInconsistent means that b has a part in the null space, so that no x
	// solves Ax = b. The solution is the least-squares one.
	ErrInconsistent = notConverged("the right-hand side is inconsistent")
	// ErrBreakdown means that the method cannot take another step, most often
	// because A or C has a null space that was not declared.
	ErrBreakdown = notConverged("breakdown")
)

// ErrStopped means that Settings.Callback ended the solve.
var ErrStopped = errors.New("stopped by the callback")

var (
	errSingular = fmt.Errorf("%w: A or C is singular to working precision; if A has a null space, declare it, and if A has changed, update C", ErrBreakdown)
	errOverflow = fmt.Errorf("%w: the iteration left the range of float64", ErrBreakdown)
)

func notConverged(cause string) error { return fmt.Errorf("%w: %s", ErrNotConverged, cause) }

// blame explains an inner product with v that is not finite.
func blame(env *vec.Env, name string, v []float64) error {
	if err := core.Finite(env, name, v, nil); err != nil {
		return err
	}
	return errOverflow
}
