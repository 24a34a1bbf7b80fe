package probe

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family/probing"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Conditioning holds the numbers that tell how well L will be conditioned. For a
// [symbol.Basis] made of sines and cosines they are those of the complex exponentials
// with the same span, as in the paper.
type Conditioning struct {
	// Kappa is κ, the condition number of N = E LᴴL, whose entries are the Frobenius
	// inner products of the matrices. It is +Inf if they are dependent, to rounding.
	Kappa float64
	// Lambda is λ, the greatest weak condition number ‖B‖·√n/‖B‖_F of a nonzero matrix.
	// Where it has no closed form it is estimated from below, to about three digits.
	Lambda float64
	// Unknowns is p, the number of matrices.
	Unknowns int
	// Size is n, the length of a probe.
	Size int
	// Rank is ñ: the rank of A in backward probing, and otherwise n.
	Rank int

	_ struct{} // literals must name their fields, so that more can be added
}

// Condition returns κ(B) and λ(B), which govern [Forward]. A [symbol.Basis] has closed
// forms. Any other takes n products with each matrix.
func Condition[T Scalar](b Basis[T]) (Conditioning, error) {
	form, err := checkBasis(b)
	if err != nil {
		return Conditioning{}, err
	}
	_, n := b.Dims()
	c := Conditioning{Unknowns: b.Len(), Size: n, Rank: n}
	if form == nil {
		return measure(vec.Default, c, nil, b, ConditionSettings{})
	}
	// N is the Kronecker product of the inner products in ξ and in x.
	inX, functions := form.InnerX(vec.Default), form.Functions()
	inXi, peaks := form.InnerXi(vec.Default)
	if err := core.Finite(vec.Default, "the inner product of the symbols", inXi, nil); err != nil {
		return Conditioning{}, err
	}
	c.Kappa = conditionNumber(vec.Default, inXi)
	if !form.Trigonometric() {
		c.Kappa *= conditionNumber(vec.Default, inX)
		c.Lambda, err = termLambda(vec.Default, nil, b, n, func(i int) float64 {
			return diagonal(inXi, i/functions) * diagonal(inX, i%functions)
		})
		return c, err
	}
	for k, peak := range peaks {
		c.Lambda = max(c.Lambda, weak(peak, groupMean(form, k, inXi, 1), n))
	}
	return c, nil
}

// ConditionSettings control [ConditionBackward].
type ConditionSettings struct {
	// Rank is the rank of A. The default is n, less the dimension of the null space
	// that A declares if it is a [krylov.Singular].
	Rank int
	// Samples, if positive, estimates N from that many random vectors. The default
	// finds it exactly, from n products with A, which suits n up to some thousands.
	Samples int
	// Seed fixes the random vectors.
	Seed uint64
	// Context is as in [Settings].
	Context context.Context

	_ struct{} // literals must name their fields, so that more can be added
}

// ConditionBackward returns κ(B_A) and λ(B_A) for B_A = {B₀A, B₁A, …}, which govern
// [Backward]. An operator or a basis that offers no transpose is formed as a dense matrix.
func ConditionBackward[T Scalar](a Operator[T], b Basis[T], settings *ConditionSettings) (Conditioning, error) {
	if _, err := checkBasis(b); err != nil {
		return Conditioning{}, err
	}
	n, m := b.Dims()
	if err := checkOperator(a, m, n); err != nil {
		return Conditioning{}, err
	}
	s := *cmp.Or(settings, &ConditionSettings{})
	if s.Rank < 0 || s.Rank > min(m, n) || s.Samples < 0 || s.Samples > probing.MaxProbes {
		return Conditioning{}, fmt.Errorf("%w: rank %d and %d samples, want at most %d and %d",
			core.ErrInvalid, s.Rank, s.Samples, min(m, n), probing.MaxProbes)
	}
	return vec.SetUp(vec.From(s.Context), func(env *vec.Env) (Conditioning, error) {
		_, dim, err := findNullSpace(env, a, &Settings{}, n)
		if err != nil {
			return Conditioning{}, err
		}
		return measure(env, Conditioning{Unknowns: b.Len(), Size: n, Rank: cmp.Or(s.Rank, min(m, n-dim))}, a, b, s)
	})
}

// measure fills in κ and λ of the BᵢA from products. A nil a is the identity.
func measure[T Scalar](env *vec.Env, c Conditioning, a Operator[T], b Basis[T], s ConditionSettings) (Conditioning, error) {
	expected, err := expectedGram(env, a, b, c.Size, s)
	if err != nil {
		return Conditioning{}, err
	}
	var right *linearMap
	if a != nil {
		_, m := b.Dims()
		if right, err = operatorMap(env, a, m, c.Size); err != nil {
			return Conditioning{}, err
		}
	}
	if form, _ := checkBasis(b); form != nil && form.Trigonometric() {
		c.Lambda, err = gainLambda(env, right, form, expected)
	} else {
		c.Lambda, err = termLambda(env, right, b, c.Size, func(i int) float64 { return diagonal(expected, i*parts[T]()) })
	}
	c.Kappa = conditionNumber(env, expected)
	return c, err
}

// weak returns the weak condition number, given ‖B‖ and ‖B‖_F².
func weak(norm, squares float64, n int) float64 {
	if squares <= 0 {
		return 0
	}
	return norm * math.Sqrt(float64(n)/squares)
}

// groupMean returns the diagonal entry for a complex gₖ, where those of the real ones are a stride apart.
func groupMean(b *separable.Basis, k int, gram []float64, stride int) (mean float64) {
	group := b.Group(k)
	for _, member := range group {
		mean += diagonal(gram, member*stride) / float64(len(group))
	}
	return mean
}

// CorrectedLambda returns √(ñ/n)·λ, which leaves out the null space of A, as in the corollary of §1.5.
func (c Conditioning) CorrectedLambda() float64 {
	return c.Lambda * math.Sqrt(float64(c.Rank)/float64(max(1, c.Size)))
}

// TailBound returns the main theorem's bound on the chance that ‖M−N‖ ≥ t‖N‖/κ with q
// probes. Outside that event cond(L)² ≤ κ(1+t/κ)/(1−t), which is 2κ+1 for t = ½. With
// n = qñ and the corrected λ, the bound is
//
//	2·C₂·p·n^(1−α),  α = tC/(e·C₁),  C = √(n/p)/(κ·λ·log n),
//
// or 1 where the theorem says nothing. That is so at most practical sizes: see [Conditioning.Probes].
// The correction for ñ < n holds for Gaussian noise only, and is not made for Rademacher noise.
func (c Conditioning) TailBound(q int, t float64, noise Noise) (float64, error) {
	if q < 1 || !(t > 0) || noise != Gaussian && noise != Rademacher {
		return 0, fmt.Errorf("%w: a bound for %d probes of %v noise and t = %v", core.ErrInvalid, q, noise, t)
	}
	c1, c2, n, lambda := math.Sqrt2, float64(1<<14), float64(q)*float64(c.Rank), c.CorrectedLambda()
	if noise == Rademacher {
		c1, c2, n, lambda = 4, 1, float64(q)*float64(c.Size), c.Lambda
	}
	p := float64(c.Unknowns)
	margin := math.Sqrt(n/p) / (c.Kappa * lambda * math.Log(n))
	if !(margin >= 1) || math.IsInf(margin, 0) {
		return 1, nil
	}
	return min(1, 2*c2*p*math.Pow(n, 1-t*margin/(math.E*c1))), nil
}

// Probes returns a number of probes that works in practice. It is a rule of thumb,
// far below what the theorem asks: 8 equations per unknown, where a probe counts for the
// numerical rank n/λ² of the weakest matrix. The misfit is then usually within a tenth of
// the best in the basis. It leaves out κ, as a change of basis does not change the fit.
func (c Conditioning) Probes() int {
	q := probing.Oversampling * float64(c.Unknowns) * c.Lambda * c.Lambda / float64(max(1, c.Size))
	return max(1, int(math.Ceil(min(q, probing.MaxProbes)*(1-1e-9))))
}
