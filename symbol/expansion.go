package symbol

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// An Expansion is the operator Σ cᵢBᵢ. In the Fourier basis a product with it costs
// one FFT pair and one variable stencil; in the others, one FFT and an inverse FFT
// per gₖ. It is safe for concurrent use.
type Expansion struct {
	offer
	kernel *separable.Expansion
}

// NewExpansion returns the combination of the operators of b with the given coefficients.
func NewExpansion(b *Basis, coefficients []float64) (*Expansion, error) {
	if err := b.check(); err != nil {
		return nil, err
	}
	const name = "the list of coefficients"
	if err := core.Len(name, coefficients, b.Len()); err != nil {
		return nil, err
	}
	if err := core.Finite(vec.Default, name, coefficients, nil); err != nil {
		return nil, err
	}
	return newExpansion(b.form, slices.Clone(coefficients)), nil
}

func newExpansion(b *separable.Basis, c []float64) *Expansion {
	e := &Expansion{kernel: b.Expand(vec.Default, c)}
	e.offer = core.NewOffer(e, e.kernel)
	return e
}

// Size returns the number of rows and columns.
func (e *Expansion) Size() int {
	if e == nil || e.kernel == nil {
		return 0
	}
	return e.kernel.Size()
}

// Apply sets dst = Σ cᵢBᵢx. The two may overlap.
func (e *Expansion) Apply(dst, x []float64) error { return e.apply(dst, x, false) }

// ApplyTranspose sets dst = Σ cᵢBᵢᵀx. The two may overlap.
func (e *Expansion) ApplyTranspose(dst, x []float64) error { return e.apply(dst, x, true) }

func (e *Expansion) apply(dst, x []float64, transpose bool) error {
	if e.Size() == 0 {
		return fmt.Errorf("%w: no expansion was given; make one with symbol.NewExpansion", core.ErrInvalid)
	}
	if err := core.Apply(dst, x, e.Size()); err != nil {
		return err
	}
	if transpose {
		e.kernel.ApplyTranspose(vec.Default, dst, x)
	} else {
		e.kernel.Apply(vec.Default, dst, x)
	}
	return nil
}
