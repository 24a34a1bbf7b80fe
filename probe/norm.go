package probe

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/internal/kernel/lsq"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A linearMap is the real form of a matrix, with its transpose.
type linearMap struct {
	rows, cols       int
	apply, transpose func(dst, x []float64) error
}

// newLinearMap stores the matrix if its transpose is nil or unsupported.
func newLinearMap[T Scalar](env *vec.Env, rows, cols int, apply, transpose func(dst, x []T) error) (*linearMap, error) {
	m := &linearMap{
		rows * parts[T](), cols * parts[T](),
		func(dst, x []float64) error { return apply(scalars[T](dst), scalars[T](x)) },
		func(dst, x []float64) error { return transpose(scalars[T](dst), scalars[T](x)) },
	}
	if transpose != nil {
		if err := transpose(newVector[T](cols), newVector[T](rows)); !errors.Is(err, errors.ErrUnsupported) {
			return m, err
		}
	}
	columns, err := newColumns[T](rows, cols)
	if err != nil {
		return nil, fmt.Errorf("with no transpose: %w", err)
	}
	unit := vec.New(m.cols)
	for i, column := range columns {
		clear(unit)
		unit[i] = 1
		if err := m.apply(column, unit); err != nil {
			return nil, err
		}
	}
	m.apply = func(dst, x []float64) error {
		clear(dst)
		env.AddCombination(dst, x, columns)
		return nil
	}
	m.transpose = func(dst, x []float64) error {
		env.Dots(dst, columns, x)
		return nil
	}
	return m, nil
}

func operatorMap[T Scalar](env *vec.Env, a Operator[T], rows, cols int) (*linearMap, error) {
	if t, ok := a.(interface{ ApplyTranspose(dst, x []T) error }); ok {
		return newLinearMap(env, rows, cols, productOf(env, a), foreign(env, t.ApplyTranspose))
	}
	return newLinearMap(env, rows, cols, productOf(env, a), nil)
}

// productNorm returns the root of the norm of the mean of (BA)ᵀBA over the left
// factors B. For one of them that is ‖BA‖. A nil right factor A is the identity.
func productNorm(env *vec.Env, right *linearMap, left ...*linearMap) (float64, error) {
	n := left[0].cols
	if right == nil {
		same := func(dst, x []float64) error { copy(dst, x); return nil }
		right = &linearMap{n, n, same, same}
	}
	var err error
	in, out, back, sum := vec.New(n), vec.New(left[0].rows), vec.New(n), vec.New(n)
	square := lsq.SpectralRadius(env, right.cols, func(x []float64) {
		err = cmp.Or(err, right.apply(in, x))
		clear(sum)
		for _, b := range left {
			err = cmp.Or(err, b.apply(out, in), b.transpose(back, out))
			env.AddScaled(sum, 1/float64(len(left)), back)
		}
		err = cmp.Or(err, right.transpose(x, sum))
	})
	if err == nil && !vec.IsFinite(square) {
		err = fmt.Errorf("%w: the norm of a matrix of the basis", core.ErrNotFinite)
	}
	return math.Sqrt(square), err
}

// termLambda returns λ of the BᵢA, given the squares of their Frobenius norms.
func termLambda[T Scalar](env *vec.Env, right *linearMap, b Basis[T], n int, squares func(i int) float64) (lambda float64, err error) {
	rows, cols := b.Dims()
	for i := range b.Len() {
		var transpose func(dst, x []T) error
		if t, ok := b.(termTransposer[T]); ok {
			transpose = func(dst, x []T) error { return t.ApplyTermTranspose(dst, i, x) }
		}
		term, err := newLinearMap(env, rows, cols, func(dst, x []T) error { return applyTerm(env, b, dst, i, x) }, transpose)
		if err != nil {
			return 0, err
		}
		norm, err := productNorm(env, right, term)
		if err != nil {
			return 0, err
		}
		lambda = max(lambda, weak(norm, squares(i), n))
	}
	return lambda, nil
}

// gainLambda returns λ of the eⱼ·gₖ(D)·A, given their N. A complex exponential eⱼ
// is unitary, so j = 0 speaks for all.
func gainLambda(env *vec.Env, right *linearMap, b *separable.Basis, expected []float64) (lambda float64, err error) {
	n := b.Size()
	infallible := func(f func(dst, x []float64)) func(dst, x []float64) error {
		return func(dst, x []float64) error { f(dst, x); return nil }
	}
	for _, k := range b.Moduli() {
		var group []*linearMap
		for _, member := range b.Group(k) {
			apply, transpose := b.Gain(env, member)
			group = append(group, &linearMap{n, n, infallible(apply), infallible(transpose)})
		}
		norm, err := productNorm(env, right, group...)
		if err != nil {
			return 0, err
		}
		lambda = max(lambda, weak(norm, groupMean(b, k, expected, b.Functions()), n))
	}
	return lambda, nil
}
