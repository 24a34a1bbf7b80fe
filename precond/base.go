package precond

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/fused"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// A Preconditioner is a cheap approximation C of the inverse of an operator.
type Preconditioner = krylov.Preconditioner

// A product multiplies x into dst, which have the right length and are either
// the same vector or disjoint.
type product func(dst, x []float64) error

// offer keeps the embedded field out of the public API.
type offer = fused.Offer

// base gives every family its methods.
type base struct {
	name     string
	size     int
	products int
	traits   krylov.Traits
	apply    product
	// transpose is nil if the preconditioner is symmetric.
	transpose product
	// replace is apply with two inner products, if the family has that.
	replace fused.Replace
	// details returns the family's part of the summary.
	details func() string
}

// Size returns the number of rows and columns.
func (b *base) Size() int { return b.size }

// Name returns the name of the family, such as "probe" or "green-jacobi".
func (b *base) Name() string { return b.name }

// Products returns the number of products with A that the set-up took.
func (b *base) Products() int { return b.products }

// Traits tells a solver whether C is symmetric and positive.
func (b *base) Traits() krylov.Traits { return b.traits }

// String returns a summary on one line.
func (b *base) String() string {
	if b.details == nil {
		return "unbuilt preconditioner"
	}
	return fmt.Sprintf("%s: %s; %d products with A", b.name, b.details(), b.products)
}

// Apply sets dst = Cx. The two may overlap.
func (b *base) Apply(dst, x []float64) error { return b.run(b.apply, dst, x) }

// ApplyTranspose sets dst = Cᵀx. The two may overlap.
func (b *base) ApplyTranspose(dst, x []float64) error {
	if b.transpose == nil {
		return b.Apply(dst, x)
	}
	return b.run(b.transpose, dst, x)
}

func (b *base) run(multiply product, dst, x []float64) error {
	if multiply == nil {
		return fmt.Errorf("%w: the preconditioner was not made by its constructor", check.ErrInvalid)
	}
	if err := check.Apply(dst, x, b.size); err != nil {
		return err
	}
	if vec.Overlap(dst, x) && &dst[0] != &x[0] {
		copy(dst, x)
		x = dst
	}
	return multiply(dst, x)
}

// PreconSolve sets dst to C·rhs, or to Cᵀ·rhs if trans is true. An empty dst is
// resized. This is the signature that gonum's linsolve asks for.
func (b *base) PreconSolve(dst *mat.VecDense, trans bool, rhs mat.Vector) error {
	if dst == nil || check.NotNil("rhs", rhs) != nil || b.size == 0 {
		return fmt.Errorf("%w: dst, rhs or the preconditioner is missing", check.ErrInvalid)
	}
	if rhs.Len() != b.size || !dst.IsEmpty() && dst.Len() != b.size {
		return fmt.Errorf("%w: dst has %d entries and rhs %d, want %d", check.ErrShape, dst.Len(), rhs.Len(), b.size)
	}
	if dst.IsEmpty() {
		dst.ReuseAsVec(b.size)
	}
	multiply := b.Apply
	if trans {
		multiply = b.ApplyTranspose
	}
	x, out := entries(rhs), dst.RawVector()
	if out.Inc == 1 {
		return multiply(out.Data[:b.size], x)
	}
	x = slices.Clone(x)
	if err := multiply(x, x); err != nil {
		return err
	}
	dst.CopyVec(mat.NewVecDense(b.size, x))
	return nil
}

// entries returns v as a slice, which is its own memory if that is contiguous.
func entries(v mat.Vector) []float64 {
	if dense, ok := v.(*mat.VecDense); ok && dense.RawVector().Inc == 1 {
		return dense.RawVector().Data[:v.Len()]
	}
	x := vec.New(v.Len())
	for i := range x {
		x[i] = v.AtVec(i)
	}
	return x
}

// infallible adapts a product that cannot fail.
func infallible(multiply func(dst, x []float64)) product {
	return func(dst, x []float64) error {
		multiply(dst, x)
		return nil
	}
}
