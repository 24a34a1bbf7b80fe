package core

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// OnGonumVectors runs an n×n product on gonum's vectors, of any stride. An empty dst is resized.
func OnGonumVectors(dst *mat.VecDense, x mat.Vector, n int, multiply func(dst, x []float64) error) error {
	if dst == nil || n == 0 {
		return fmt.Errorf("%w: dst is nil, or the operator or preconditioner was not made by its constructor", ErrInvalid)
	}
	if dst.IsEmpty() {
		dst.ReuseAsVec(n)
	}
	if err := NotNil("the vector", x); err != nil {
		return err
	}
	product := contiguous(dst)
	err := multiply(product, contiguous(x))
	if err == nil && dst.RawVector().Inc != 1 {
		dst.CopyVec(mat.NewVecDense(n, product))
	}
	return err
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
