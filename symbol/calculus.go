package symbol

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/cblas128"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/core"
)

// Apply sets dst = Au = Σ_ξ exp(2πi ξ·x) a(x, ξ) û(ξ), in O(n²) time. The two may overlap.
func (d *Discrete) Apply(dst, u []complex128) error {
	if err := d.check(); err != nil {
		return err
	}
	if len(dst) != d.n || len(u) != d.n {
		return fmt.Errorf("%w: dst and u have %d and %d entries, want %d", core.ErrShape, len(dst), len(u), d.n)
	}
	coefficients := slices.Clone(u)
	d.analyse(coefficients)
	clear(dst)
	for k, c := range coefficients {
		for i, a := range d.column(k) {
			dst[i] += d.wave(i, k) * a * c
		}
	}
	return nil
}

// Trace returns tr A = Σ_ξ ∫ a(x, ξ) dx.
func (d *Discrete) Trace() complex128 {
	if d.check() != nil {
		return 0
	}
	return cmplxs.Sum(d.values) / complex(float64(d.n), 0)
}

// Adjoint returns the symbol c of Aᴴ, for which ĉ(j, ξ) is the conjugate of â(−j, j+ξ).
func (d *Discrete) Adjoint() *Discrete {
	if d.check() != nil {
		return &Discrete{}
	}
	return d.fromFourierMatrix(d.FourierMatrix().H())
}

// Compose returns the symbol c of the product AB, where d is the symbol of A:
//
//	ĉ(j, ξ) = Σ_ζ â(j+ξ−ζ, ζ) b̂(ζ−ξ, ξ).
//
// It takes O(n³) time.
func (d *Discrete) Compose(b *Discrete) (*Discrete, error) {
	for _, s := range []*Discrete{d, b} {
		if err := s.check(); err != nil {
			return nil, err
		}
	}
	if !slices.Equal(d.shape, b.shape) {
		return nil, fmt.Errorf("%w: the symbols are on a %s and a %s grid", core.ErrShape, core.Shape(d.shape), core.Shape(b.shape))
	}
	product := mat.NewCDense(d.n, d.n, nil)
	cblas128.Gemm(blas.NoTrans, blas.NoTrans, 1, d.FourierMatrix().RawCMatrix(), b.FourierMatrix().RawCMatrix(), 0, product.RawCMatrix())
	return d.fromFourierMatrix(product).finite()
}
