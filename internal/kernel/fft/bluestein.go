package fft

import (
	"math/cmplx"

	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// newBluesteinLeaf transforms any length n by a convolution of a smooth length:
// with c(j) = exp(−πi j²/n), Z(k) = c(k) Σ z(j) c(j) conj c(k−j).
func newBluesteinLeaf[T Float](n int) leaf[T] {
	kernels, cell := simd.PanelKernels[T](), cellLen[T]()
	m := smoothLength(2*n - 1)
	inner := newPanelFFT[T](m)
	chirp := newChirp(n)

	// Both precisions factorise m alike, so this spectrum is in inner's order.
	const wide = 16
	spectrum := vec.New(m * wide)
	for j, c := range wrappedConjugate(chirp, m) {
		spectrum[j*wide], spectrum[j*wide+wide/2] = real(c), imag(c)
	}
	newPanelFFT[float64](m).forward(spectrum, nil)

	transform := func(sign float64) func(z []T, count int, scratch []T) {
		c, filter := make([]T, 0, 2*n), make([]T, 0, 2*m)
		for _, v := range chirp {
			c = append(c, T(real(v)), T(sign*imag(v)))
		}
		for j := range m {
			filter = append(filter, T(spectrum[j*wide]), T(sign*spectrum[j*wide+wide/2]))
		}
		return func(z []T, count int, scratch []T) {
			for i := range count {
				run := z[i*n*cell:][:n*cell]
				clear(scratch[n*cell : m*cell])
				kernels.Rotate(scratch, run, c, n)
				inner.forward(scratch, nil)
				kernels.Rotate(scratch, scratch, filter, m)
				inner.inverse(scratch, nil)
				kernels.Rotate(run, scratch, c, n)
			}
		}
	}
	return leaf[T]{transform(1), transform(-1), m * cell}
}

func newChirp(n int) []complex128 {
	chirp := make([]complex128, n)
	for j := range chirp {
		chirp[j] = root(int(int64(j)*int64(j)%int64(2*n)), 2*n)
	}
	return chirp
}

// wrappedConjugate returns conj c(|j|)/m on a cycle of length m.
func wrappedConjugate(chirp []complex128, m int) []complex128 {
	wrapped := make([]complex128, m)
	for j, c := range chirp {
		wrapped[j] = cmplx.Conj(c) * complex(1/float64(m), 0)
		wrapped[(m-j)%m] = wrapped[j]
	}
	return wrapped
}

// smoothLength returns the length from n on that is quickest to transform.
func smoothLength(n int) (best int) {
	bestCost := 0
	for _, m := range []int{1, 3, 5, 7, 15, 25, 35, 125} {
		for m < n {
			m *= 2
		}
		radices, _ := factorise(m)
		if cost := m * (len(radices) + 3); best == 0 || cost < bestCost {
			best, bestCost = m, cost
		}
	}
	return best
}
