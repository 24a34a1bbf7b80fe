package krylov

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// CondSettings control [Cond]. The zero value, or nil, is the default.
type CondSettings struct {
	// Tolerance is the relative accuracy sought in each of the two singular values.
	// The default is 0.005.
	Tolerance float64
	// MaxIterations limits the steps spent on each singular value. The default is
	// 50000 for a small operator, and falls with the size to 2000.
	MaxIterations int
	// DenseLimit is the largest size for which the matrix is formed and all its
	// singular values are computed. The default is 256; a negative value means never.
	DenseLimit int
	// Accelerator, if not nil, is a preconditioner for a symmetric A that helps to
	// find its smallest singular value by about a dozen solves. That pays on large
	// grids. It does not change cond(A), and has no part in cond(CA).
	Accelerator Preconditioner
	// NullSpace, if not nil, replaces the null space that A declares.
	NullSpace NullSpace
	// Seed fixes the starting vector.
	Seed uint64

	_ struct{} // literals must name their fields, so that more can be added
}

// A CondEstimate is a condition number in the 2-norm.
type CondEstimate struct {
	// Value is Largest/Smallest.
	Value float64
	// Largest and Smallest are the extreme singular values, null space left out.
	Largest, Smallest float64
	// Settled means that both have converged. If it is false, the iterations ran
	// out or the matrix is too near to singular, and Value is only a lower bound.
	Settled bool
	// Products is the number of products with A and its transpose.
	Products int

	_ struct{} // literals must name their fields, so that more can be added
}

// maxDenseFallback is the largest matrix that is formed for want of a transpose.
const maxDenseFallback = 1024

// Cond returns the ratio of the largest to the smallest singular value of CA, or
// of A if c is nil, with the null space of A left out. This is the measure of a
// preconditioner in §4.3 of Chiu and Demanet, "Matrix probing and its
// conditioning". It is not the ratio of eigenvalues, which may be much smaller.
//
// A small matrix is formed and decomposed. For a large one, the Lanczos iteration
// takes a few times √cond(A) steps if A is symmetric and definite, and otherwise up
// to a few times the condition number itself, in constant memory; where that is
// slow, a preconditioned descent takes over. Beyond about 10⁷ only the cond(A) of a
// symmetric A can settle. A large matrix needs each of A and C to be symmetric or a
// [Transposer]; if one is not, the error matches [errors.ErrUnsupported].
func Cond(ctx context.Context, a Operator, c Preconditioner, s *CondSettings) (CondEstimate, error) {
	e, err := newEstimator(ctx, a, c, s)
	if err != nil {
		return CondEstimate{}, err
	}
	var estimate CondEstimate
	if e.n <= e.settings.DenseLimit {
		estimate, err = e.dense()
	} else {
		estimate, err = e.iterative()
		if errors.Is(err, errors.ErrUnsupported) && e.n <= maxDenseFallback && e.settings.DenseLimit > 0 {
			estimate, err = e.dense()
		}
	}
	if err != nil {
		return CondEstimate{}, err
	}
	estimate.Value, estimate.Products = math.Inf(1), e.products
	if estimate.Smallest > 0 {
		estimate.Value = estimate.Largest / estimate.Smallest
	}
	return estimate, nil
}

// An estimator is the state of one call of Cond.
type estimator struct {
	system
	settings CondSettings
	products int
}

func newEstimator(ctx context.Context, a Operator, c Preconditioner, s *CondSettings) (*estimator, error) {
	if err := core.NotNil("the context", ctx); err != nil {
		return nil, err
	}
	var t CondSettings
	if s != nil {
		t = *s
	}
	sys, err := newSystem(a, c, t.NullSpace)
	switch {
	case err != nil:
		return nil, err
	case sys.layout.Peers != nil:
		return nil, fmt.Errorf("%w: the estimate of a condition number %w", ErrInvalid, core.ErrNotDistributed)
	case !(t.Tolerance >= 0 && t.Tolerance < 1):
		return nil, fmt.Errorf("%w: the tolerance is %v, want a number between 0 and 1", ErrInvalid, t.Tolerance)
	case t.MaxIterations < 0:
		return nil, fmt.Errorf("%w: the iteration limit %d is negative", ErrInvalid, t.MaxIterations)
	case t.DenseLimit > 1<<14:
		return nil, fmt.Errorf("%w: the dense limit %d is above %d", ErrInvalid, t.DenseLimit, 1<<14)
	case sys.rank() == 0:
		return nil, fmt.Errorf("%w: the null space is the whole space", ErrInvalid)
	}
	t.Tolerance = cmp.Or(t.Tolerance, 0.005)
	t.MaxIterations = cmp.Or(t.MaxIterations, min(max(2e9/sys.n, 2000), 50000))
	t.DenseLimit = cmp.Or(t.DenseLimit, 256)
	return &estimator{system: sys.in(vec.From(ctx)), settings: t}, nil
}

// A linearMap sets dst to the product of some matrix with x.
type linearMap = func(dst, x []float64) error

func (e *estimator) applyA(dst, x []float64) error {
	if err := e.Context.Err(); err != nil {
		return err
	}
	e.products++
	return e.apply(dst, x)
}

// chain returns the map that applies first and then second, through between.
func chain(first, second linearMap, between []float64) linearMap {
	return func(dst, x []float64) error {
		if err := first(between, x); err != nil {
			return err
		}
		return second(dst, between)
	}
}
