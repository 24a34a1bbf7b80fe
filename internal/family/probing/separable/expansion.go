package separable

import (
	"sync"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// An Expansion is Σ cᵢBᵢ. It is safe for concurrent use.
type Expansion struct {
	basis           *Basis
	sum, transposed func() Product
}

// Expand returns the combination with the given coefficients, which it keeps. Each of its
// two products is set up when it is first needed.
func (b *Basis) Expand(env *vec.Env, c []float64) *Expansion {
	sum := func(transpose bool) func() Product {
		return sync.OnceValue(func() Product { return b.Sum(env, c, transpose) })
	}
	return &Expansion{b, sum(false), sum(true)}
}

// Size returns the number of rows and columns.
func (e *Expansion) Size() int { return e.basis.Size() }

// Apply sets dst = Σ cᵢBᵢx. The two may overlap.
func (e *Expansion) Apply(env *vec.Env, dst, x []float64) {
	w := env.Borrow(len(x))
	defer env.Return(w)
	e.basis.Filter(env, w, x)
	e.sum()(env, dst, w)
}

// ApplyTranspose sets dst = Σ cᵢBᵢᵀx. The two may overlap.
func (e *Expansion) ApplyTranspose(env *vec.Env, dst, x []float64) {
	w := env.Borrow(len(x))
	defer env.Return(w)
	e.transposed()(env, w, x)
	e.basis.Filter(env, dst, w)
}
