package krylov

import (
	"errors"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/vec"
)

// iterative finds the extreme singular values by the cheapest route that applies.
func (e *estimator) iterative() (CondEstimate, error) {
	transposeA, symmetric, err := e.transposeOf("the operator", e.a, e.applyA)
	if err != nil {
		return CondEstimate{}, err
	}
	if !symmetric {
		uncounted := transposeA
		transposeA = func(dst, x []float64) error { e.products++; return uncounted(dst, x) }
	}
	if e.c != nil {
		transposeC, _, err := e.transposeOf("the preconditioner", e.c, e.applyC)
		if err != nil {
			return CondEstimate{}, err
		}
		between := vec.New(e.n)
		return e.byNormalMatrix(chain(e.applyA, e.applyC, between), chain(transposeC, transposeA, between))
	}
	if !symmetric {
		return e.byNormalMatrix(e.applyA, transposeA)
	}
	if e.settings.Accelerator != nil {
		if estimate, err := e.byInverse(); !errors.Is(err, ErrNotConverged) {
			return estimate, err
		}
	}
	ritz, err := e.lanczos(e.applyA, func(r *spectrum) bool { return r.indefinite() || r.resolved() })
	if err == nil && ritz.indefinite() {
		return e.byNormalMatrix(e.applyA, e.applyA)
	}
	return ritz.estimate(), err
}

// transposeOf returns the product with the transpose of m, whose own is apply.
func (e *estimator) transposeOf(name string, m Preconditioner, apply linearMap) (_ linearMap, symmetric bool, _ error) {
	if traits := preconditionerTraits(m); traits.Symmetric || traits.Positive {
		return apply, true, nil
	}
	symmetric, err := probeSymmetry(apply, vec.New(e.n), vec.New(e.n), vec.New(e.n))
	if symmetric || err != nil {
		return apply, symmetric, err
	}
	t, ok := m.(Transposer)
	if !ok {
		return nil, false, fmt.Errorf("%w: a condition number of size %d needs the transpose of %s, "+
			"which is not symmetric and has no ApplyTranspose", errors.ErrUnsupported, e.n, name)
	}
	return func(dst, x []float64) error {
		return foreign("applying the transpose of "+name, t.ApplyTranspose(dst, x))
	}, false, nil
}

// byNormalMatrix takes the singular values of M from the eigenvalues of MᵀM.
func (e *estimator) byNormalMatrix(apply, transpose linearMap) (CondEstimate, error) {
	// Dividing by the gain of the first product keeps the squares in range.
	gain := 0.0
	scaled := func(dst, x []float64) error {
		if err := apply(dst, x); err != nil {
			return err
		}
		if gain == 0 {
			if gain = vec.Norm(dst); gain > 0x1p-64 && gain < 0x1p64 || gain == 0 {
				gain = 1
			}
		}
		if gain != 1 {
			vec.Scale(dst, 1/gain, dst)
		}
		return nil
	}
	ritz, err := e.lanczos(chain(scaled, transpose, vec.New(e.n)), (*spectrum).resolved)
	estimate := ritz.estimate()
	estimate.Largest = math.Sqrt(estimate.Largest) * math.Sqrt(gain)
	estimate.Smallest = math.Sqrt(estimate.Smallest) * math.Sqrt(gain)
	return estimate, err
}

// byInverse takes the smallest singular value of a symmetric A from the largest of
// its inverse, which a few preconditioned solves reveal. The error matches
// ErrNotConverged if the accelerator is too weak for that to pay.
func (e *estimator) byInverse() (CondEstimate, error) {
	solver, err := NewSolver(e.a, e.settings.Accelerator, &Settings{
		Tolerance:          e.settings.Tolerance / 500,
		MaxIterations:      min(e.settings.MaxIterations, 200),
		NullSpace:          e.null,
		AcceptInconsistent: true,
	})
	if err != nil {
		return CondEstimate{}, err
	}
	dominant := func(r *spectrum) bool { return r.dominant().settled() }
	inverse, err := e.lanczos(func(dst, x []float64) error {
		result, err := solver.Solve(e.ctx, dst, x)
		e.products += result.Products
		return err
	}, dominant)
	if err != nil {
		return CondEstimate{}, err
	}
	direct, err := e.lanczos(e.applyA, dominant)
	return CondEstimate{
		Largest:  math.Abs(direct.dominant().value),
		Smallest: 1 / math.Abs(inverse.dominant().value),
		Settled:  dominant(&direct) && dominant(&inverse),
	}, err
}
