package krylov

import (
	"errors"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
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
	symmetric, err := e.symmetric(m, apply, roundingAsymmetry)
	if symmetric || err != nil {
		return apply, symmetric, err
	}
	t, ok := m.(Transposer)
	if !ok {
		return nil, false, fmt.Errorf("%w: a condition number of size %d needs the transpose of %s, "+
			"which is not symmetric and has no ApplyTranspose", errors.ErrUnsupported, e.n, name)
	}
	return func(dst, x []float64) error {
		return foreign("applying the transpose of "+name, core.Foreign(t.ApplyTranspose)(e.Env, dst, x))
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
	apply, transpose = divide(e.Env, apply, gain), divide(e.Env, transpose, gain)
	estimate, err := e.normalExtremes(apply, transpose, chain(apply, transpose, between))
	estimate.Largest = gain * math.Sqrt(estimate.Largest)
	estimate.Smallest = gain * math.Sqrt(estimate.Smallest)
	return estimate, err
}

// normalExtremes returns the extreme eigenvalues of normal, which is MᵀM.
func (e *estimator) normalExtremes(apply, transpose, normal linearMap) (CondEstimate, error) {
	search := weightedSearch{estimator: e, apply: apply, transpose: transpose}
	var failure error
	weighed := false
	ritz, err := e.lanczos(normal, func(r *spectrum) bool {
		if !r.resolved() && !weighed && r.steps >= lanczosTrial && r.high.settled() {
			weighed = true
			search.weights, failure = e.columnWeights(transpose)
		}
		return r.resolved() || search.weights != nil || failure != nil
	})
	estimate := ritz.estimate()
	if err = errors.Join(err, failure); err != nil || search.weights == nil {
		return estimate, err
	}
	search.floor, search.rival = ritz.floor(), estimate.Smallest
	lambda, settled, err := search.lowest()
	if err == nil && search.behind(lambda) {
		ritz, err = e.lanczos(normal, (*spectrum).resolved)
		return ritz.estimate(), err
	}
	estimate.Smallest, estimate.Settled = max(lambda, search.floor), settled
	return estimate, err
}

// lanczosTrial is the number of steps after which Lanczos on MᵀM counts as slow.
const lanczosTrial = 700

// extremeGain returns the factor by which a map scales noise, if its square might
// leave the range of float64, and otherwise 1. It overwrites product.
func (e *estimator) extremeGain(apply linearMap, product []float64) (float64, error) {
	u := vec.New(e.n)
	e.Gaussian(u, e.settings.Seed, 2)
	if err := apply(product, u); err != nil {
		return 0, err
	}
	switch gain := e.Norm(product) / e.Norm(u); {
	case !vec.IsFinite(gain):
		return 0, blame(e.Env, "a product", product)
	case gain > 0x1p64 || gain > 0 && gain < 0x1p-64:
		return gain, nil
	}
	return 1, nil
}

func divide(env *vec.Env, apply linearMap, divisor float64) linearMap {
	if divisor == 1 {
		return apply
	}
	return func(dst, x []float64) error {
		err := apply(dst, x)
		env.Scale(dst, 1/divisor, dst)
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
		result, err := solver.Solve(e.Context, dst, x)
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
