package probe

import (
	"errors"
	"fmt"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// Matrices returns the basis of dense copies of the given matrices.
func Matrices(terms ...mat.Matrix) (Basis[float64], error) {
	return copyMatrices[float64](vec.Default, terms)
}

// ComplexMatrices returns the basis of dense copies of the given matrices.
func ComplexMatrices(terms ...mat.CMatrix) (Basis[complex128], error) {
	return copyMatrices[complex128](vec.Default, terms)
}

type entrywise[T Scalar] interface {
	Dims() (rows, cols int)
	At(i, j int) T
}

// matrices is a basis that is stored by rows.
type matrices[T Scalar] struct {
	rows, cols int
	terms      [][]T
}

func copyMatrices[T Scalar, M entrywise[T]](env *vec.Env, terms []M) (Basis[T], error) {
	b := &matrices[T]{}
	for i, term := range terms {
		name := fmt.Sprintf("matrix %d", i)
		if err := core.NotNil(name, term); err != nil {
			return nil, err
		}
		rows, cols := term.Dims()
		if i > 0 && (rows != b.rows || cols != b.cols) {
			return nil, fmt.Errorf("%w: %s is %dx%d, but matrix 0 is %dx%d", core.ErrShape, name, rows, cols, b.rows, b.cols)
		}
		if float64(rows)*float64(cols)*float64(len(terms)*parts[T]()) > maxEntries {
			return nil, fmt.Errorf("%w: %d matrices of %dx%d are too many to copy; implement probe.Basis instead",
				core.ErrInvalid, len(terms), rows, cols)
		}
		entries := make([]T, rows*cols)
		for k := range entries {
			entries[k] = term.At(k/cols, k%cols)
		}
		if err := core.Finite(env, name, reals(entries), []int{rows, cols, 2}[:1+parts[T]()]); err != nil {
			return nil, err
		}
		b.rows, b.cols, b.terms = rows, cols, append(b.terms, entries)
	}
	if _, err := checkBasis(b); err != nil {
		return nil, err
	}
	return b, nil
}

func (b *matrices[T]) Len() int               { return len(b.terms) }
func (b *matrices[T]) Dims() (rows, cols int) { return b.rows, b.cols }

func (b *matrices[T]) ApplyTerm(dst []T, i int, x []T) error {
	if err := errors.Join(b.checkIndex(i), checkProduct(dst, x, b.rows, b.cols)); err != nil {
		return err
	}
	out := make([]T, b.rows)
	for r := range out {
		for c, v := range b.terms[i][r*b.cols:][:b.cols] {
			out[r] += v * x[c]
		}
	}
	copy(dst, out)
	return nil
}

func (b *matrices[T]) ApplyTermTranspose(dst []T, i int, x []T) error {
	if err := errors.Join(b.checkIndex(i), checkProduct(dst, x, b.cols, b.rows)); err != nil {
		return err
	}
	out := make([]T, b.cols) // the conjugate of Bᴴx
	for r := range x {
		weight := conj(x[r])
		for c, v := range b.terms[i][r*b.cols:][:b.cols] {
			out[c] += v * weight
		}
	}
	for c, v := range out {
		dst[c] = conj(v)
	}
	return nil
}

func (b *matrices[T]) checkIndex(i int) error {
	if i < 0 || i >= len(b.terms) {
		return fmt.Errorf("%w: term %d of a basis of %d", core.ErrInvalid, i, len(b.terms))
	}
	return nil
}

func checkProduct[T Scalar](dst, x []T, rows, cols int) error {
	if len(dst) != rows || len(x) != cols {
		return fmt.Errorf("%w: dst has %d entries and x has %d, want %d and %d", core.ErrShape, len(dst), len(x), rows, cols)
	}
	return nil
}

func conj[T Scalar](v T) T {
	if z, ok := any(&v).(*complex128); ok {
		*z = cmplx.Conj(*z)
	}
	return v
}

// Complex lets a real operator be probed in a complex basis. A product with a
// complex vector takes two with a, and one if the vector is real. The result has the
// transpose and the null space of a, if a has them. It is nil if a is.
func Complex(a Operator[float64]) Operator[complex128] {
	if core.NotNil("", a) != nil {
		return nil
	}
	return complexOperator{a}
}

type complexOperator struct{ a Operator[float64] }

func (c complexOperator) Apply(dst, x []complex128) error {
	if err := checkOperator(c.a, len(dst), len(x)); err != nil {
		return err
	}
	return byParts(dst, x, c.a.Apply)
}

func (c complexOperator) ApplyTranspose(dst, x []complex128) error {
	t, ok := c.a.(krylov.Transposer)
	if !ok {
		return fmt.Errorf("%w: the operator has no method ApplyTranspose", errors.ErrUnsupported)
	}
	if err := checkOperator(c.a, len(x), len(dst)); err != nil {
		return err
	}
	return byParts(dst, x, t.ApplyTranspose)
}

func (c complexOperator) NullSpace() krylov.NullSpace {
	if singular, ok := c.a.(krylov.Singular); ok {
		return singular.NullSpace()
	}
	return nil
}

// ComplexBasis lets a real basis take complex coefficients. It is probed by
// forming L, even if it is separable.
func ComplexBasis(b Basis[float64]) (Basis[complex128], error) {
	if _, err := checkBasis(b); err != nil {
		return nil, err
	}
	return complexified{b}, nil
}

type complexified struct{ Basis[float64] }

func (b complexified) ApplyTerm(dst []complex128, i int, x []complex128) error {
	return byParts(dst, x, func(dst, x []float64) error { return b.Basis.ApplyTerm(dst, i, x) })
}

func (b complexified) ApplyTermTranspose(dst []complex128, i int, x []complex128) error {
	t, ok := b.Basis.(termTransposer[float64])
	if !ok {
		return errNoTranspose
	}
	return byParts(dst, x, func(dst, x []float64) error { return t.ApplyTermTranspose(dst, i, x) })
}

// byParts applies a real matrix to the real and imaginary parts of x.
func byParts(dst, x []complex128, apply func(dst, x []float64) error) error {
	var out [2][]float64
	for part := range out {
		in, zero := make([]float64, len(x)), part == 1
		for i := range in {
			in[i] = reals(x)[2*i+part]
			zero = zero && in[i] == 0
		}
		if out[part] = make([]float64, len(dst)); zero {
			continue
		}
		if err := apply(out[part], in); err != nil {
			return err
		}
	}
	for i := range dst {
		dst[i] = complex(out[0][i], out[1][i])
	}
	return nil
}
