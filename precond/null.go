package precond

import (
	"math"
	"sync"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// project replaces C by PC, where P removes the null space.
func (b *base) project(null krylov.NullSpace) {
	remove := null.Remove
	if _, ours := null.(krylov.Constants); !ours {
		var mu sync.Mutex // A user's filter need not be safe for concurrent use.
		remove = func(x []float64) error {
			mu.Lock()
			defer mu.Unlock()
			return null.Remove(x)
		}
	}
	apply, transpose := b.apply, b.transpose
	b.apply = func(dst, x []float64) error {
		if err := apply(dst, x); err != nil {
			return err
		}
		return remove(dst)
	}
	b.transpose = func(dst, x []float64) error {
		vec.Copy(dst, x)
		if err := remove(dst); err != nil {
			return err
		}
		return transpose(dst, dst)
	}
}

// deflateConstants makes C exact on the row sums d = A·1, by replacing it with
//
//	C·(I − d·1ᵀ/Σd) + 1·1ᵀ/Σd.
//
// Under a small shift the constants are nearly null, and too small a part of a
// probe for the fit to notice, yet any error in them is amplified by 1/Σd.
func (b *base) deflateConstants(d []float64) {
	total := vec.Sum(d)
	if math.Abs(total) < vec.MaxAbs(d)/2 {
		return // The row sums cancel.
	}
	apply, transpose := b.apply, b.transpose
	b.apply = func(dst, x []float64) error {
		constant := vec.Sum(x) / total
		vec.Combine(dst, 1, x, -constant, d)
		if err := apply(dst, dst); err != nil {
			return err
		}
		vec.Affine(dst, 1, dst, constant)
		return nil
	}
	b.transpose = func(dst, x []float64) error {
		sum := vec.Sum(x)
		if err := transpose(dst, x); err != nil {
			return err
		}
		vec.Affine(dst, 1, dst, (sum-vec.Dot(d, dst))/total)
		return nil
	}
}
