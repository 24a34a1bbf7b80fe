package fft

import (
	"math"
	"math/cmplx"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A lineFFT is the in-place forward FFT of one long complex line, in natural order.
type lineFFT func(env *vec.Env, z []complex128)

// lineLanes is the number of complex float64 lines in a panel.
const lineLanes = 8

func newLineFFT(env *vec.Env, n int) lineFFT {
	for n1 := int(math.Sqrt(float64(n))); n1 >= lineLanes; n1-- {
		if n%n1 == 0 {
			return newFourStep(env, n1, n/n1)
		}
	}
	return newLineBluestein(env, n)
}

// newFourStep reads a line as an n1×n2 matrix, whose columns and rows fill panels.
func newFourStep(env *vec.Env, n1, n2 int) lineFFT {
	twiddles := make([]complex128, n1*n2)
	env.Range(len(twiddles), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			twiddles[i] = root(i/n1*(i%n1), n1*n2)
		}
	})
	first, second, buffers := newColumnFFT(n1, n2), newColumnFFT(n2, n1), newComplexPool(n1*n2)
	return func(env *vec.Env, z []complex128) {
		transposed := buffers.Get()
		defer buffers.Put(transposed)
		first.transform(env, z, func(panel []float64, column, lanes int) {
			for k, at := range first.positions {
				for l, i := 0, column*n1+k; l < lanes; l, i = l+1, i+n1 {
					transposed[i] = complex(panel[at+l], panel[at+lineLanes+l]) * twiddles[i]
				}
			}
		})
		second.transform(env, transposed, func(panel []float64, column, lanes int) {
			for k, at := range second.positions {
				second.prefetch(z, k, column)
				for l := range lanes {
					z[k*n1+column+l] = complex(panel[at+l], panel[at+lineLanes+l])
				}
			}
		})
	}
}

// A columnFFT transforms the columns of a complex matrix, a panel at a time.
type columnFFT struct {
	columns   int
	fft       *panelFFT[float64]
	positions []int // of each frequency in a panel
	panels    *vec.Pool[[]float64]
	kernels   *simd.Panels[float64]
}

func newColumnFFT(n, columns int) *columnFFT {
	c := &columnFFT{columns: columns, fft: newPanelFFT[float64](n), kernels: simd.PanelKernels[float64]()}
	for k := range n {
		c.positions = append(c.positions, c.fft.position(k)*2*lineLanes)
	}
	c.panels = vec.NewVectorPool(n*2*lineLanes + c.fft.leaf.scratchLen)
	return c
}

// transform hands each transformed panel to emit, with its first column and its width.
func (c *columnFFT) transform(env *vec.Env, z []complex128, emit func(panel []float64, column, lanes int)) {
	const cell = 2 * lineLanes
	env.For(par.Count(c.columns, lineLanes), 8*len(z), func(task int) {
		panel := c.panels.Get()
		defer c.panels.Put(panel)
		column := task * lineLanes
		lanes := min(lineLanes, c.columns-column)
		for j := range c.positions {
			c.prefetch(z, j, column)
			for l, v := range z[j*c.columns+column:][:lanes] {
				panel[j*cell+l], panel[j*cell+lineLanes+l] = real(v), imag(v)
			}
		}
		c.fft.forward(panel, panel[len(c.positions)*cell:])
		emit(panel, column, lanes)
	})
}

// prefetch asks for the entries some rows below row j.
func (c *columnFFT) prefetch(z []complex128, j, column int) {
	if i := (j+16)*c.columns + column; i < len(z) {
		c.kernels.Prefetch(vec.AsReal(z[i:]), 1)
	}
}

// newLineBluestein is [newBluesteinLeaf] for one line. Its inverse FFT is a forward one between conjugations.
func newLineBluestein(env *vec.Env, n int) lineFFT {
	m := smoothLength(2*n - 1)
	inner, chirp, buffers := newLineFFT(env, m), newChirp(n), newComplexPool(m)
	filter := wrappedConjugate(chirp, m)
	inner(env, filter)
	return func(env *vec.Env, z []complex128) {
		padded := buffers.Get()
		defer buffers.Put(padded)
		for j, c := range chirp {
			padded[j] = z[j] * c
		}
		clear(padded[n:])
		inner(env, padded)
		for k, h := range filter {
			padded[k] = cmplx.Conj(padded[k] * h)
		}
		inner(env, padded)
		for k, c := range chirp {
			z[k] = cmplx.Conj(padded[k]) * c
		}
	}
}

func newComplexPool(n int) *vec.Pool[[]complex128] {
	return vec.NewPool(func() []complex128 { return make([]complex128, n) })
}
