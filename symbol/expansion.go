package symbol

import (
	"fmt"
	"slices"
	"sync"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/separable"
)

// An Expansion is the operator Σ cᵢBᵢ. In the Fourier basis a product with it costs
// one FFT pair and one variable stencil; in the others, one FFT and an inverse FFT
// per gₖ. It is safe for concurrent use.
type Expansion struct {
	basis      *separable.Basis
	sum        func() func(dst, x []float64)
	transposed func() func(dst, x []float64)
	work       *vec.Pool[[]float64]
}

// NewExpansion returns the combination of the operators of b with the given coefficients.
func NewExpansion(b *Basis, coefficients []float64) (*Expansion, error) {
	if err := b.check(); err != nil {
		return nil, err
	}
	const name = "the list of coefficients"
	if err := check.Len(name, coefficients, b.Len()); err != nil {
		return nil, err
	}
	if err := check.Finite(name, coefficients, nil); err != nil {
		return nil, err
	}
	return newExpansion(separable.Of(b), slices.Clone(coefficients)), nil
}

func newExpansion(b *separable.Basis, c []float64) *Expansion {
	sum := func(transpose bool) func() func(dst, x []float64) {
		return sync.OnceValue(func() func(dst, x []float64) { return b.Sum(c, transpose) })
	}
	return &Expansion{b, sum(false), sum(true), vec.NewVectorPool(b.Size())}
}

// Size returns the number of rows and columns.
func (e *Expansion) Size() int {
	if e == nil || e.basis == nil {
		return 0
	}
	return e.basis.Size()
}

// Apply sets dst = Σ cᵢBᵢx. The two may overlap.
func (e *Expansion) Apply(dst, x []float64) error { return e.apply(dst, x, false) }

// ApplyTranspose sets dst = Σ cᵢBᵢᵀx. The two may overlap.
func (e *Expansion) ApplyTranspose(dst, x []float64) error { return e.apply(dst, x, true) }

func (e *Expansion) apply(dst, x []float64, transpose bool) error {
	if e.Size() == 0 {
		return fmt.Errorf("%w: no expansion was given; make one with symbol.NewExpansion", check.ErrInvalid)
	}
	if err := check.Apply(dst, x, e.Size()); err != nil {
		return err
	}
	w := e.work.Get()
	defer e.work.Put(w)
	if transpose {
		e.transposed()(w, x)
		e.basis.Filter(dst, w)
	} else {
		e.basis.Filter(w, x)
		e.sum()(dst, w)
	}
	return nil
}
