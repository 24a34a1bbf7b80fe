// Package nystrom flattens the largest eigenvalues of a symmetric positive operator, by the randomised
// Nyström approximation Â = AQ·(QᵀAQ)⁻¹·(AQ)ᵀ ≼ A: Frangella, Tropp and Udell, arXiv:2110.02820.
//
// Here C = (Â + τI)⁻¹, where τ is about the largest eigenvalue that is left, so that cond(CA) ≈ τ/λ_min. Q spans
// the Krylov space of a random vector, and not random vectors alone. That space is the same for
// any shift of A, so a nugget need not be known. It grows for as long as a product saves more than one iteration.
package nystrom

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/dense"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Plan is only the settings, as the family needs no mesh.
type Plan struct {
	// Rank is the number of products, or 0 to choose it.
	Rank int
	// Solves is how many solves will share the preconditioner, or 0 for one.
	Solves int
}

// The limits of a rank that is chosen: the fit takes its cube in time, and a vector for each.
const (
	mostRank  = 2000
	mostBytes = 1 << 30
)

// MaxRank is the most that may be asked for.
const MaxRank = 1 << 13

// Fill probes an operator.
func (p Plan) Fill(s *inspect.Subject) (*family.Inverse, error) {
	symmetric, err := s.Symmetric()
	if err != nil {
		return nil, err
	} else if !symmetric {
		return nil, core.Unsuited("nystrom needs a symmetric operator")
	}
	k, err := newSketch(s)
	if err != nil {
		return nil, err
	}
	if p.Rank > 0 {
		err = k.growTo(p.Rank)
	} else {
		err = p.grow(k, min(mostRank, max(20, mostBytes/8/s.N)))
	}
	if err != nil {
		return nil, err
	}
	return k.inverse()
}

// grow stops once the products so far and the forecast of the iterations have not fallen for a while.
func (p Plan) grow(k *sketch, limit int) error {
	type stage struct{ rank, top float64 }
	var stages []stage
	solves := float64(max(1, p.Solves))
	for k.rank() < min(limit, k.N) {
		if err := k.growTo(min(limit, k.rank()+max(4, k.rank()/10))); err != nil {
			return err
		}
		t, err := k.factor()
		if err != nil {
			return err
		}
		least, now := k.least(t), stage{float64(k.rank()), k.top()}
		stages = append(stages, now)
		cost := func(s stage) float64 { return s.rank + solves*iterationsPerRoot*math.Sqrt(s.top/least) }
		best := slices.MinFunc(stages, func(s, t stage) int { return cmp.Compare(cost(s), cost(t)) })
		// A flat top of the spectrum shows no gain until it is passed, which is worth it if it is short.
		pays := now.rank < best.rank+max(8, best.rank/4) || now.rank < 3*k.dominant && 6*k.dominant < cost(now)
		// Once CG on the first probe is well on its way, what is left of the spectrum is clustered.
		done := !pays || now.top < 2*least || k.Thrifty && k.residual(t) < math.Pow(underWay, solves)
		if now.top < k.largest/deep && k.fresh == 0 || done && !k.Thrifty {
			// The Krylov space misses the further copies of a repeated eigenvalue, which fresh noise shows.
			if err := k.widen(); err != nil {
				return err
			}
			if k.top() > 5*max(now.top, least) {
				if stages, done = nil, false; k.Thrifty {
					return core.Unsuited("its largest eigenvalues are repeated, which costs CG nothing")
				}
			}
		}
		if done {
			break
		}
	}
	if k.Thrifty && k.top() > k.largest/worthwhile {
		return core.Unsuited("its largest eigenvalues fall too slowly")
	}
	return nil
}

const (
	// iterationsPerRoot is those of CG for each unit of √cond.
	iterationsPerRoot = 7
	// underWay is the relative residual that shows it to be past its plateau.
	underWay = 0.01
	// The eigenvalues that are left must be so many times below the largest: for a look at repeated ones, and for any gain.
	deep, worthwhile = 20, 8
)

// inverse returns (I − VVᵀ)/(λ_min + τ) + V·(M + τI)⁻¹·Vᵀ, where Â = VMVᵀ.
func (k *sketch) inverse() (*family.Inverse, error) {
	t, err := k.factor()
	if err != nil {
		return nil, err
	}
	rank, size, level := k.rank(), len(k.basis), max(k.top()/2, floor*k.largest)
	m := k.projection(size, level)
	for i := rank; i < size; i++ { // Beyond Q, M is B·T⁻¹·Bᵀ for the rows B of VᵀAQ.
		row := slices.Clone(m[i*size:][:rank])
		dense.CholeskySolve(t, rank, row)
		for j := i; j < size; j++ {
			m[j*size+i] += simd.Dot(m[j*size:][:rank], row)
		}
	}
	if _, ok := dense.Cholesky(k.Env, m, size); !ok {
		return nil, errIndefinite
	}
	basis, unit, flattened := k.basis, 1/math.Abs(k.gain), k.largest/level
	rest := unit / (level + min(k.least(t), 2*level))
	return &family.Inverse{
		Traits: family.Definite(false),
		Apply: func(env *vec.Env, dst, x []float64) error {
			parts := make([]float64, size)
			env.Dots(parts, basis, x)
			solved := slices.Clone(parts)
			dense.CholeskySolve(m, size, solved)
			simd.Combine(parts, unit, solved, -rest, parts)
			env.Scale(dst, rest, x)
			env.AddCombination(dst, parts, basis)
			return nil
		},
		Details: func() string { return fmt.Sprintf("rank %d, largest eigenvalues cut by %.3g", rank, max(1, flattened)) },
	}, nil
}
