package symbol

import (
	"slices"
	"sync"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/separable"
	"github.com/matprobe/matprobe/internal/vec"
)

// An Expansion is the operator Σ cᵢBᵢ. In the Fourier basis a product with it costs
// one FFT pair and one variable stencil. It is safe for concurrent use.
type Expansion struct {
	basis        *separable.Basis
	coefficients []float64
	stencil      func() *separable.Stencil
	transposed   func() *separable.Stencil
	work         *vec.Pool[[]float64]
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
	stencil := func(transpose bool) func() *separable.Stencil {
		return sync.OnceValue(func() *separable.Stencil { return separable.NewStencil(&b.Layout, c, transpose) })
	}
	return &Expansion{b, c, stencil(false), stencil(true), vec.NewVectorPool(b.Size())}
}

// Size returns the number of rows and columns.
func (e *Expansion) Size() int { return e.basis.Size() }

// Coefficients returns a copy of the cᵢ.
func (e *Expansion) Coefficients() []float64 { return slices.Clone(e.coefficients) }

// Apply sets dst = Σ cᵢBᵢx. The two may overlap.
func (e *Expansion) Apply(dst, x []float64) error {
	return e.chain(dst, x, e.basis.Filter, e.stencil().Apply)
}

// ApplyTranspose sets dst = Σ cᵢBᵢᵀx. The two may overlap.
func (e *Expansion) ApplyTranspose(dst, x []float64) error {
	return e.chain(dst, x, e.transposed().Apply, e.basis.Filter)
}

func (e *Expansion) chain(dst, x []float64, first, second func(dst, x []float64)) error {
	if err := check.Apply(dst, x, e.Size()); err != nil {
		return err
	}
	w := e.work.Get()
	defer e.work.Put(w)
	first(w, x)
	second(dst, w)
	return nil
}
