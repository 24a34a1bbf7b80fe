// Package fft holds real transforms in 1 to 3 dimensions, in O(n log n) at every
// length and on all cores.
//
// At the bottom is a complex FFT of a panel: many lines side by side, one to a
// SIMD lane, so that every radix, the dense odd lengths and Bluestein's algorithm
// share one set of kernels. Two real lines ride in each lane as its real and
// imaginary parts, and are parted afterwards.
//
// That makes a [Transform] real along every axis: cosines and sines for a periodic
// axis, DCT-II, DST-II or DST-I for one with like walls, and quarter waves, such as
// DCT-IV and DST-IV, for one with a wall of each kind. Its spectrum is stored in the order
// that the passes like best. A [Filter] divides it by a sum of one term for each axis
// while each panel is in cache, and [Plan] turns it into the usual complex spectrum.
package fft
