package symbol

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
)

// A Basis is a list of real operators B₀, B₁, … with symbols eⱼ(x)·gₖ(ξ). It never
// changes once made, and is safe for concurrent use.
type Basis struct {
	offer
	form *separable.Basis
}

// offer keeps the embedded field out of the public API.
type offer = core.Offer

func newBasis(form *separable.Basis, err error) (*Basis, error) {
	if err != nil {
		return nil, err
	}
	b := &Basis{form: form}
	b.offer = core.NewOffer(b, form)
	return b, nil
}

// Len returns the number p of operators in the basis.
func (b *Basis) Len() int {
	if b.check() != nil {
		return 0
	}
	return b.form.Len()
}

// Dims returns the number of rows and columns of each operator.
func (b *Basis) Dims() (rows, cols int) {
	if b.check() != nil {
		return 0, 0
	}
	n := b.form.Size()
	return n, n
}

// ApplyTerm sets dst = Bᵢx. The two may be the same vector. To apply a
// combination of the Bᵢ, use an [Expansion], which costs one inverse FFT per gₖ.
func (b *Basis) ApplyTerm(dst []float64, i int, x []float64) error {
	term, err := b.term(i)
	if err != nil {
		return err
	}
	return term.Apply(dst, x)
}

// ApplyTermTranspose sets dst = Bᵢᵀx. The two may be the same vector.
func (b *Basis) ApplyTermTranspose(dst []float64, i int, x []float64) error {
	term, err := b.term(i)
	if err != nil {
		return err
	}
	return term.ApplyTranspose(dst, x)
}

func (b *Basis) term(i int) (*Expansion, error) {
	if err := b.check(); err != nil {
		return nil, err
	}
	if i < 0 || i >= b.Len() {
		return nil, fmt.Errorf("%w: term %d of a basis of %d", core.ErrInvalid, i, b.Len())
	}
	c := make([]float64, b.Len())
	c[i] = 1
	return newExpansion(b.form, c), nil
}

func (b *Basis) check() error {
	if b == nil || b.form == nil {
		return fmt.Errorf("%w: no basis was given; make one with symbol.NewBasis", core.ErrInvalid)
	}
	return nil
}
