package krylov

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// dense forms the transpose of CAP, where P projects off the null space, and takes
// its singular values.
func (e *estimator) dense() (CondEstimate, error) {
	apply := e.applyA
	if e.c != nil {
		apply = chain(e.applyA, e.applyC, vec.New(e.n))
	}
	m, unit := mat.NewDense(e.n, e.n, nil), vec.New(e.n)
	for j := range e.n {
		clear(unit)
		unit[j] = 1
		if err := e.project(unit); err != nil {
			return CondEstimate{}, err
		}
		if err := apply(m.RawRowView(j), unit); err != nil {
			return CondEstimate{}, err
		}
		if err := core.Finite(e.Env, "a product", m.RawRowView(j), nil); err != nil {
			return CondEstimate{}, err
		}
	}
	values, err := singularValues(e.Context, m.RawMatrix())
	if err != nil {
		return CondEstimate{}, err
	}
	largest, smallest := values[0], values[e.rank()-1]
	floor := e.resolution() * largest
	return CondEstimate{Largest: largest, Smallest: max(smallest, floor), Settled: smallest > floor}, nil
}

// singularValues returns those of a square matrix, largest first, and overwrites it.
// It takes the steps of mat.SVD, which cannot be interrupted: Householder reflections
// make QᵀMP bidiagonal, and dqds finds its singular values in O(n²).
func singularValues(ctx context.Context, m blas64.General) ([]float64, error) {
	var impl gonum.Implementation
	n, a := m.Rows, m.Data

	// A power of 2 brings the largest entry near 1 without rounding.
	_, exponent := math.Frexp(a[blas64.Iamax(blas64.Vector{N: len(a), Inc: 1, Data: a})])
	scale := math.Ldexp(1, -max(exponent, -1022))
	floats.Scale(scale, a)

	diagonal, above, work := make([]float64, n), make([]float64, n-1), make([]float64, 4*n)
	for i := range n - 1 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// The k×k block b is left. Clear its first column, and then its first row.
		k, b := n-i, a[i*n+i:]
		var tau float64
		diagonal[i], tau = impl.Dlarfg(k, b[0], b[n:], n)
		b[0] = 1
		impl.Dlarf(blas.Left, k, k-1, b, n, tau, b[1:], n, work)
		above[i], tau = impl.Dlarfg(k-1, b[1], b[2:], 1)
		b[1] = 1
		impl.Dlarf(blas.Right, k-1, k-1, b[1:], 1, tau, b[n+1:], n, work)
	}
	diagonal[n-1] = a[n*n-1]
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if !impl.Dbdsqr(blas.Upper, n, 0, 0, 0, diagonal, above, nil, 1, nil, 1, nil, 1, work) {
		return nil, fmt.Errorf("%w: the singular value decomposition failed", ErrBreakdown)
	}
	for i := range diagonal {
		diagonal[i] /= scale
	}
	return diagonal, nil
}

// resolution is the size, relative to the largest, below which rounding hides a
// singular value or an eigenvalue.
func (e *estimator) resolution() float64 {
	if traitsOf(e.c).Inexact {
		return 4 * epsilon32
	}
	return 64 * epsilon
}
