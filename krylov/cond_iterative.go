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
//
// Lanczos may need several times cond(M) steps for the smallest. Where that is slow
// and the columns of M differ much in size, as they do in a medium of high
// contrast, an iteration that weights them takes over.
func (e *estimator) byNormalMatrix(apply, transpose linearMap) (CondEstimate, error) {
	between := vec.New(e.n)
	gain, err := e.extremeGain(apply, between)
	if err != nil {
		return CondEstimate{}, err
	}
	apply, transpose = divide(apply, gain), divide(transpose, gain)

	var weights []float64
	var failure error
	weighed := false
	ritz, err := e.lanczos(chain(apply, transpose, between), func(r *spectrum) bool {
		if !r.resolved() && !weighed && r.steps >= lanczosTrial && r.high.settled() {
			weighed = true
			weights, failure = e.columnWeights(transpose)
		}
		return r.resolved() || weights != nil || failure != nil
	})
	if err = errors.Join(err, failure); err != nil {
		return CondEstimate{}, err
	}
	estimate := ritz.estimate()
	estimate.Largest, estimate.Smallest = math.Sqrt(estimate.Largest), math.Sqrt(estimate.Smallest)
	if weights != nil {
		floor := math.Sqrt(ritz.floor())
		smallest, settled, err := e.lobpcg(apply, transpose, weights, floor)
		if err != nil {
			return CondEstimate{}, err
		}
		// Both are upper bounds, so one that the other beats has not converged.
		estimate.Settled = settled && smallest <= (1+e.settings.Tolerance)*estimate.Smallest
		estimate.Smallest = max(min(smallest, estimate.Smallest), floor)
	}
	estimate.Largest *= gain
	estimate.Smallest *= gain
	return estimate, nil
}

// lanczosTrial is the number of steps after which Lanczos on MᵀM counts as slow.
const lanczosTrial = 700

// extremeGain returns the factor by which a map scales noise, if its square might
// leave the range of float64, and otherwise 1. It overwrites product.
func (e *estimator) extremeGain(apply linearMap, product []float64) (float64, error) {
	u := vec.New(e.n)
	vec.Gaussian(u, e.settings.Seed, 2)
	if err := apply(product, u); err != nil {
		return 0, err
	}
	switch gain := vec.Norm(product) / vec.Norm(u); {
	case !vec.IsFinite(gain):
		return 0, blame("a product", product)
	case gain > 0x1p64 || gain > 0 && gain < 0x1p-64:
		return gain, nil
	}
	return 1, nil
}

func divide(apply linearMap, divisor float64) linearMap {
	if divisor == 1 {
		return apply
	}
	return func(dst, x []float64) error {
		err := apply(dst, x)
		vec.Scale(dst, 1/divisor, dst)
		return err
	}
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
