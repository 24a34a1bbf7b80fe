package operators

import (
	"errors"
	"fmt"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// FuncSettings are what is known of a function beyond its products. The zero
// value promises only that it is linear.
type FuncSettings struct {
	// Transpose sets dst = Aᵀx. A symmetric operator does not need it.
	Transpose func(dst, x []float64)
	// Traits are taken on trust. Positive implies Symmetric.
	Traits krylov.Traits
	// NullSpace is the null space of A, such as [krylov.Constants], or nil.
	NullSpace krylov.NullSpace

	_ struct{} // literals must name their fields, so that more can be added
}

// A Func is an operator that is known only by a function.
type Func struct {
	n        int
	apply    func(dst, x []float64)
	settings FuncSettings
	copies   *vec.Pool[[]float64]
	calling  sync.Mutex
}

// FromFunc returns the n×n operator whose product dst = Ax is computed by apply.
//
// The function receives a zeroed dst that does not overlap x, and must neither
// change x nor keep the two. It is never called concurrently.
func FromFunc(n int, apply func(dst, x []float64), s *FuncSettings) (*Func, error) {
	if err := checkSize(n, n); err != nil {
		return nil, err
	}
	if err := check.NotNil("the function", apply); err != nil {
		return nil, err
	}
	f := &Func{n: n, apply: apply, copies: vec.NewVectorPool(n)}
	if s != nil {
		f.settings = *s
	}
	if f.settings.Traits.Positive {
		f.settings.Traits.Symmetric = true
	}
	if f.settings.Traits.Symmetric && f.settings.Transpose == nil {
		f.settings.Transpose = apply
	}
	return f, nil
}

// Size returns the number of rows and columns.
func (f *Func) Size() int { return f.n }

// Apply sets dst = Ax.
func (f *Func) Apply(dst, x []float64) error { return f.call(dst, x, f.apply) }

// ApplyTranspose sets dst = Aᵀx. The error matches [errors.ErrUnsupported] if
// the settings gave neither a transpose nor symmetry.
func (f *Func) ApplyTranspose(dst, x []float64) error {
	if f.settings.Transpose == nil {
		return fmt.Errorf("%w: the function has no transpose; set FuncSettings.Transpose or Traits.Symmetric", errors.ErrUnsupported)
	}
	return f.call(dst, x, f.settings.Transpose)
}

func (f *Func) call(dst, x []float64, product func(dst, x []float64)) error {
	return multiply(dst, x, f.n, f.copies, func(dst, x []float64) {
		vec.Zero(dst)
		f.calling.Lock()
		defer f.calling.Unlock()
		product(dst, x)
	})
}

// MulVecTo sets dst to Ax or Aᵀx for gonum's linsolve. An empty dst is resized.
// As no error can be returned, a product that fails fills dst with NaN.
func (f *Func) MulVecTo(dst *mat.VecDense, trans bool, x mat.Vector) { mulVecTo(dst, f, trans, x) }

// Traits returns the traits that the settings declared.
func (f *Func) Traits() krylov.Traits { return f.settings.Traits }

// NullSpace returns the null space that the settings declared.
func (f *Func) NullSpace() krylov.NullSpace { return f.settings.NullSpace }
