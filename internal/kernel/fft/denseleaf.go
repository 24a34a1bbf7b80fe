package fft

import "github.com/matprobe/matprobe/internal/kernel/simd"

// maxDenseLeaf is the length up to which a matrix product beats Bluestein's algorithm.
const maxDenseLeaf = 135

// newDenseLeaf transforms an odd length n by two real matrix products:
//
//	Z(±k) = Σ cos(2πjk/n) (z(j) + z(−j)) ∓ i Σ sin(2πjk/n) (z(j) − z(−j))
func newDenseLeaf[T Float](n int) leaf[T] {
	kernels, cell := simd.PanelKernels[T](), cellLen[T]()
	half := n/2 + 1
	rows := roundUp(half, simd.ProductRows)
	cos, sin := make([]T, rows*half), make([]T, rows*half)
	var mirror, reversed []int
	for k := range half {
		mirror = append(mirror, k*cell, (n-k)%n*cell)
		reversed = append(reversed, (n-k)%n*cell, k*cell)
		for j := range half {
			w := root(j*k, n)
			cos[k*half+j], sin[k*half+j] = T(real(w)), T(-imag(w))
		}
		cos[k*half] = 0.5 // z(0) is its own mirror image
	}
	transform := func(out []int) func(z []T, count int, scratch []T) {
		return func(z []T, count int, scratch []T) {
			size := rows * cell
			sums, differences, even, odd := scratch, scratch[size:], scratch[2*size:], scratch[3*size:]
			for i := range count {
				run := z[i*n*cell:][:n*cell]
				kernels.Fold(sums, differences, run, mirror, half)
				clear(even[:2*size])
				for k := 0; k < rows; k += simd.ProductRows {
					kernels.Product(even[k*cell:], cell, cos[k*half:], half, sums, cell, half)
					kernels.Product(odd[k*cell:], cell, sin[k*half:], half, differences, cell, half)
				}
				kernels.Unfold(even, odd, run, out, half)
			}
		}
	}
	return leaf[T]{transform(mirror), transform(reversed), 4 * rows * cell}
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }
