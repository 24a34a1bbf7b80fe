package fft

import (
	"math"
	"math/cmplx"

	"github.com/matprobe/matprobe/internal/par"
	"github.com/matprobe/matprobe/internal/vec"
)

// A lineFFT is the in-place forward FFT of one long complex line, in natural order.
type lineFFT func(z []complex128)

// lineLanes is the number of complex float64 lines in a panel.
const lineLanes = 8

func newLineFFT(n int) lineFFT {
	for n1 := int(math.Sqrt(float64(n))); n1 >= lineLanes; n1-- {
		if n%n1 == 0 {
			return newFourStep(n1, n/n1)
		}
	}
	return newLineBluestein(n)
}

// newFourStep reads a line as an n1×n2 matrix, whose columns and rows fill panels.
func newFourStep(n1, n2 int) lineFFT {
	twiddles := make([]complex128, n1*n2)
	par.Range(len(twiddles), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			twiddles[i] = root(i/n2*(i%n2), n1*n2)
		}
	})
	first, second, buffers := newColumnFFT(n1, n2), newColumnFFT(n2, n1), newComplexPool(n1*n2)
	return func(z []complex128) {
		transposed := buffers.Get()
		defer buffers.Put(transposed)
		first(z, func(k, column int, v complex128) { transposed[column*n1+k] = v * twiddles[k*n2+column] })
		second(transposed, func(k, column int, v complex128) { z[k*n1+column] = v })
	}
}

// newColumnFFT returns a function that transforms the columns of an n×columns matrix.
func newColumnFFT(n, columns int) func(z []complex128, emit func(k, column int, v complex128)) {
	const cell = 2 * lineLanes
	f := newPanelFFT[float64](n)
	positions := make([]int, n)
	for k := range positions {
		positions[k] = f.position(k) * cell
	}
	panels := vec.NewVectorPool(n*cell + f.leaf.scratchLen)
	return func(z []complex128, emit func(k, column int, v complex128)) {
		par.For(par.Count(columns, lineLanes), 8*len(z), func(task int) {
			panel := panels.Get()
			defer panels.Put(panel)
			first := task * lineLanes
			lanes := min(lineLanes, columns-first)
			for j := range n {
				for l, v := range z[j*columns+first:][:lanes] {
					panel[j*cell+l], panel[j*cell+lineLanes+l] = real(v), imag(v)
				}
			}
			f.forward(panel, panel[n*cell:])
			for k, at := range positions {
				for l := range lanes {
					emit(k, first+l, complex(panel[at+l], panel[at+lineLanes+l]))
				}
			}
		})
	}
}

// newLineBluestein is [newBluesteinLeaf] for one line. Its inverse FFT is a forward one between conjugations.
func newLineBluestein(n int) lineFFT {
	m := smoothLength(2*n - 1)
	inner, chirp, buffers := newLineFFT(m), newChirp(n), newComplexPool(m)
	filter := wrappedConjugate(chirp, m)
	inner(filter)
	return func(z []complex128) {
		padded := buffers.Get()
		defer buffers.Put(padded)
		for j, c := range chirp {
			padded[j] = z[j] * c
		}
		clear(padded[n:])
		inner(padded)
		for k, h := range filter {
			padded[k] = cmplx.Conj(padded[k] * h)
		}
		inner(padded)
		for k, c := range chirp {
			z[k] = cmplx.Conj(padded[k]) * c
		}
	}
}

func newComplexPool(n int) *vec.Pool[[]complex128] {
	return vec.NewPool(func() []complex128 { return make([]complex128, n) })
}
