package operators

import (
	"cmp"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// ComplexSettings are what is known of a complex function beyond its products.
type ComplexSettings struct {
	// Adjoint sets dst = A*x. A Hermitian operator does not need it.
	Adjoint func(dst, x []complex128)
	// Traits are taken on trust. Symmetric means Hermitian: A = A*, not A = Aᵀ.
	Traits krylov.Traits
	// NullSpace is that of the real form, or nil.
	NullSpace krylov.NullSpace

	_ struct{} // literals must name their fields, so that more can be added
}

// A Complex is the real form of a complex operator, and so has twice its size. Its vectors hold the
// real and the imaginary part of each entry side by side, as [AsReal] gives them. The
// preconditioners know that, and take a grid with one cell for each complex unknown.
type Complex struct{ realFunc }

// realFunc keeps the embedded field out of the public API.
type realFunc = Func

// complexLinear marks an operator that commutes with multiplication by i.
type complexLinear struct{}

func (complexLinear) IsComplex() {}

// FromComplexFunc returns the real form of the n×n operator whose product dst = Ax is computed
// by apply, under the rules of [FromFunc]. The function must be linear over the complex numbers: one
// that conjugates is a real operator with two components. No vector is copied.
func FromComplexFunc(n int, apply func(dst, x []complex128), s *ComplexSettings) (*Complex, error) {
	if err := cmp.Or(checkSize(n, n), core.NotNil("the function", apply)); err != nil {
		return nil, err
	}
	s = cmp.Or(s, &ComplexSettings{})
	f, err := FromFunc(2*n, realForm(apply), &FuncSettings{Transpose: realForm(s.Adjoint), Traits: s.Traits, NullSpace: s.NullSpace})
	if err != nil {
		return nil, err
	}
	c := &Complex{*f}
	kernel, _ := core.Ask[function](f)
	c.offer = core.Also(core.NewOffer(c, kernel), complexLinear{})
	return c, nil
}

func realForm(apply func(dst, x []complex128)) func(dst, x []float64) {
	if apply == nil {
		return nil
	}
	return func(dst, x []float64) { apply(vec.AsComplex(dst), vec.AsComplex(x)) }
}

// AsReal returns the real and imaginary parts of z in turn. The result shares the memory of z, so
// a solve into AsReal(x) fills x.
func AsReal(z []complex128) []float64 { return vec.AsReal(z) }
