package operators

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// errUnbuilt is the answer of an operator's zero value, which has size 0.
var errUnbuilt = fmt.Errorf("%w: the operator was not made by its constructor", check.ErrInvalid)

func checkDiagonal(dst []float64, n int) error {
	if n == 0 {
		return errUnbuilt
	}
	return check.Len("dst", dst, n)
}

// multiply checks the vectors of a product and gives the kernel two that do not overlap.
func multiply(dst, x []float64, n int, copies *vec.Pool[[]float64], kernel func(dst, x []float64)) error {
	if n == 0 {
		return errUnbuilt
	}
	if err := check.Apply(dst, x, n); err != nil {
		return err
	}
	if vec.Overlap(dst, x) {
		saved := copies.Get()
		defer copies.Put(saved)
		vec.Copy(saved, x)
		x = saved
	}
	kernel(dst, x)
	return nil
}

type transposable interface {
	krylov.Operator
	krylov.Transposer
}

// mulVecTo is the product in the form that gonum's linsolve asks for. That form
// has no error result, so a failure shows as NaN.
func mulVecTo(dst *mat.VecDense, a transposable, trans bool, x mat.Vector) {
	if dst == nil || dst.IsEmpty() && a.Size() == 0 {
		return
	}
	if dst.IsEmpty() {
		dst.ReuseAsVec(a.Size())
	}
	apply := a.Apply
	if trans {
		apply = a.ApplyTranspose
	}
	product := contiguous(dst)
	if check.NotNil("x", x) != nil || apply(product, contiguous(x)) != nil {
		for i := range product {
			product[i] = math.NaN()
		}
	}
	if dst.RawVector().Inc != 1 {
		for i, v := range product {
			dst.SetVec(i, v)
		}
	}
}

// contiguous returns the storage of v if it has no gaps, and a copy otherwise.
func contiguous(v mat.Vector) []float64 {
	if dense, ok := v.(*mat.VecDense); ok && dense.RawVector().Inc == 1 {
		return dense.RawVector().Data[:dense.Len()]
	}
	values := vec.New(v.Len())
	for i := range values {
		values[i] = v.AtVec(i)
	}
	return values
}
