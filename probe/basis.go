package probe

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family/probing"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/symbol"
)

// Scalar is the type of the entries of an operator.
type Scalar interface{ float64 | complex128 }

// An Operator is a matrix that is known by its products. Its shape is taken from
// the basis, and is checked if it has a method Size() int or Dims() (rows, cols int).
// Every [krylov.Operator] is an Operator[float64].
type Operator[T Scalar] interface {
	// Apply sets dst = Ax and leaves x unchanged. The two never overlap.
	Apply(dst, x []T) error
}

// Func is an [Operator] that is a plain function.
type Func[T Scalar] func(dst, x []T) error

// Apply calls f.
func (f Func[T]) Apply(dst, x []T) error {
	if f == nil {
		return fmt.Errorf("%w: the function is nil", core.ErrInvalid)
	}
	return f(dst, x)
}

// A Basis is a list of matrices B₀, B₁, … of one shape. Its methods are never
// called concurrently. A [symbol.Basis] is a Basis[float64], and is probed without forming L.
//
// The transpose of a [Fit] needs one more method, which sets dst = Bᵢᵀx, with the
// conjugate transpose for complex entries:
//
//	ApplyTermTranspose(dst []T, i int, x []T) error
type Basis[T Scalar] interface {
	// Len returns the number p of matrices.
	Len() int
	// Dims returns their shape.
	Dims() (rows, cols int)
	// ApplyTerm sets dst = Bᵢx and leaves x unchanged. The two never overlap.
	ApplyTerm(dst []T, i int, x []T) error
}

type termTransposer[T Scalar] interface {
	ApplyTermTranspose(dst []T, i int, x []T) error
}

// The limits of a problem.
const (
	maxUnknowns = 1 << 13            // real ones
	maxEntries  = probing.MaxEntries // the float64 in a stored matrix
)

// checkBasis reports an unusable basis, and returns its separable form if it has one.
func checkBasis[T Scalar](b Basis[T]) (*separable.Basis, error) {
	if err := core.NotNil("the basis", b); err != nil {
		return nil, err
	}
	if ours, ok := any(b).(*symbol.Basis); ok {
		form, ok := core.Ask[*separable.Basis](ours)
		if !ok {
			return nil, fmt.Errorf("%w: the basis is empty; make one with symbol.NewBasis", core.ErrInvalid)
		}
		return form, nil
	}
	if p, limit := b.Len(), maxUnknowns/parts[T](); p < 1 || p > limit {
		return nil, fmt.Errorf("%w: a basis of %d matrices, want 1 to %d", core.ErrInvalid, p, limit)
	}
	if rows, cols := b.Dims(); min(rows, cols) < 1 || max(rows, cols) > maxEntries {
		return nil, fmt.Errorf("%w: the matrices of the basis are %dx%d", core.ErrShape, rows, cols)
	}
	return nil, nil
}

// checkOperator reports an operator that is nil or says that it is not rows×cols.
func checkOperator[T Scalar](a Operator[T], rows, cols int) error {
	if err := core.NotNil("the operator", a); err != nil {
		return err
	}
	m, n := rows, cols
	switch shaped := a.(type) {
	case interface{ Dims() (int, int) }:
		m, n = shaped.Dims()
	case interface{ Size() int }:
		m, n = shaped.Size(), shaped.Size()
	}
	if m != rows || n != cols {
		return fmt.Errorf("%w: the operator is %dx%d, but the basis needs %dx%d", core.ErrShape, m, n, rows, cols)
	}
	return nil
}

// productOf returns the product with a, by its kernel if it is one of ours.
func productOf[T Scalar](env *vec.Env, a Operator[T]) func(dst, x []T) error {
	if linear, ok := any(a).(core.Linear); ok {
		return any(core.NewMap(env, linear).Apply).(func(dst, x []T) error)
	}
	return foreign(env, a.Apply)
}

// foreign is [core.Foreign] for either scalar.
func foreign[T Scalar](env *vec.Env, multiply func(dst, x []T) error) func(dst, x []T) error {
	return func(dst, x []T) error {
		env.Zero(reals(dst))
		return multiply(slices.Clip(dst), slices.Clip(x))
	}
}

// respond sets dst = Ax and reports a result that is not finite.
func respond[T Scalar](env *vec.Env, a Operator[T], dst, x []T) error {
	if err := productOf(env, a)(dst, x); err != nil {
		return fmt.Errorf("probing the operator: %w", err)
	}
	return core.Finite(env, "the operator's response to a probe", reals(dst), nil)
}

// applyTerm sets dst = Bᵢx and reports a result that is not finite.
func applyTerm[T Scalar](env *vec.Env, b Basis[T], dst []T, i int, x []T) error {
	err := b.ApplyTerm(dst, i, x)
	if err == nil {
		err = core.Finite(env, "the result", reals(dst), nil)
	}
	if err != nil {
		return fmt.Errorf("applying term %d of the basis: %w", i, err)
	}
	return nil
}

// parts returns the number of float64 in a T. A complex problem is solved as a
// real one of twice the size, in which Bᵢ and iBᵢ are the unknowns.
func parts[T Scalar]() int {
	var zero T
	return int(unsafe.Sizeof(zero)) / 8
}

// reals returns the memory of x as real and imaginary parts in turn.
func reals[T Scalar](x []T) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(x))), len(x)*parts[T]())
}

// scalars undoes reals.
func scalars[T Scalar](x []float64) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/parts[T]())
}

func newVector[T Scalar](n int) []T { return scalars[T](vec.New(n * parts[T]())) }

// newColumns returns room for the real form of p columns.
func newColumns[T Scalar](rows, p int) ([][]float64, error) {
	return probing.NewColumns(rows*parts[T](), p*parts[T]())
}

// setColumns puts the real form of each Bᵢx in the given block of rows.
func setColumns[T Scalar](env *vec.Env, columns [][]float64, block int, b Basis[T], x []T) error {
	rows, _ := b.Dims()
	rows *= parts[T]()
	for i := range b.Len() {
		column := columns[i*parts[T]()][block*rows:][:rows:rows]
		if err := applyTerm(env, b, scalars[T](column), i, x); err != nil {
			return err
		}
		if parts[T]() == 2 {
			timesI := columns[2*i+1][block*rows:]
			for r := 0; r < rows; r += 2 {
				timesI[r], timesI[r+1] = -column[r+1], column[r]
			}
		}
	}
	return nil
}
