package krylov

import (
	"fmt"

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
	var svd mat.SVD
	if !svd.Factorize(m, mat.SVDNone) {
		return CondEstimate{}, fmt.Errorf("%w: the singular value decomposition failed", ErrBreakdown)
	}
	values := svd.Values(nil)
	largest, smallest := values[0], values[e.rank()-1]
	floor := e.resolution() * largest
	return CondEstimate{Largest: largest, Smallest: max(smallest, floor), Settled: smallest > floor}, nil
}

// resolution is the size, relative to the largest, below which rounding hides a
// singular value or an eigenvalue.
func (e *estimator) resolution() float64 {
	if traitsOf(e.c).Inexact {
		return 4 * epsilon32
	}
	return 64 * epsilon
}
