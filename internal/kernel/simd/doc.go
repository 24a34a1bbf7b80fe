// Package simd holds the single-threaded kernels, in AVX-512, AVX2 with FMA, and
// Go. The widest set that the processor has is chosen at start-up; the purego
// build tag leaves only Go. All but the tile kernels' twins come from ./gen.
//
// Stream kernels run along slices, as far as the first one reaches. Panel kernels
// work on cells: two 64-byte vectors, which hold the real and imaginary parts of
// one entry of as many FFT lines as a vector has lanes. In assembly they check no
// bounds.
package simd
