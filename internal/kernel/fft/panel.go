package fft

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/simd"
)

// Float is the precision of a transform.
type Float = simd.Float

// cellLen is the number of entries in a cell, and so of real lines in a panel.
func cellLen[T Float]() int { return 2 * simd.Lanes[T]() }

// A panelFFT is an in-place complex FFT of n cells. forward leaves its output in
// digit-reversed order, which is the order that inverse takes. Neither scales.
type panelFFT[T Float] struct {
	stages []stage[T]
	leaf   leaf[T]
}

// A stage cuts a transform into radix transforms of span cells.
type stage[T Float] struct {
	simd.Butterflies[T]
	radix, span int
	twiddles    []T
}

// A leaf transforms count adjacent runs of cells, each into natural order.
type leaf[T Float] struct {
	forward, inverse func(z []T, count int, scratch []T)
	scratchLen       int
}

func newPanelFFT[T Float](n int) *panelFFT[T] {
	kernels := simd.PanelKernels[T]()
	f := &panelFFT[T]{}
	radices, rough := factorise(n)
	switch {
	case rough > maxDenseLeaf:
		f.leaf = newBluesteinLeaf[T](rough)
	case rough > 1:
		f.leaf = newDenseLeaf[T](rough)
	case n == 1:
		f.leaf.forward = func([]T, int, []T) {}
		f.leaf.inverse = f.leaf.forward
	default:
		last := kernels.Radix[radices[len(radices)-1]]
		radices = radices[:len(radices)-1]
		f.leaf.forward = func(z []T, count int, _ []T) { last.ForwardLeaf(z, count) }
		f.leaf.inverse = func(z []T, count int, _ []T) { last.InverseLeaf(z, count) }
	}
	for _, radix := range radices {
		s := stage[T]{kernels.Radix[radix], radix, n / radix, make([]T, 0, 2*n)}
		for i := range s.span {
			for j := 1; j < radix; j++ {
				s.twiddles = appendComplex(s.twiddles, root(i*j, n))
			}
		}
		f.stages, n = append(f.stages, s), s.span
	}
	return f
}

func (f *panelFFT[T]) forward(z, scratch []T) { f.forwardFrom(f.stages, z, 1, scratch) }
func (f *panelFFT[T]) inverse(z, scratch []T) { f.inverseFrom(f.stages, z, 1, scratch) }

// forwardFrom goes depth first, so that the later stages find their cells in the L1 cache.
func (f *panelFFT[T]) forwardFrom(stages []stage[T], z []T, count int, scratch []T) {
	if len(stages) == 0 {
		f.leaf.forward(z, count, scratch)
		return
	}
	s := &stages[0]
	stride := s.span * cellLen[T]()
	for i := range count {
		run := z[i*s.radix*stride:][:s.radix*stride]
		s.Forward(run, s.twiddles, stride, s.span)
		f.forwardFrom(stages[1:], run, s.radix, scratch)
	}
}

func (f *panelFFT[T]) inverseFrom(stages []stage[T], z []T, count int, scratch []T) {
	if len(stages) == 0 {
		f.leaf.inverse(z, count, scratch)
		return
	}
	s := &stages[0]
	stride := s.span * cellLen[T]()
	for i := range count {
		run := z[i*s.radix*stride:][:s.radix*stride]
		f.inverseFrom(stages[1:], run, s.radix, scratch)
		s.Inverse(run, s.twiddles, stride, s.span)
	}
}

// position returns the cell in which forward leaves frequency k.
func (f *panelFFT[T]) position(k int) (cell int) {
	for i := range f.stages {
		s := &f.stages[i]
		cell, k = cell+k%s.radix*s.span, k/s.radix
	}
	return cell + k
}

// factorise splits n into radices, outermost first, and a rough part with no factor below 11.
func factorise(n int) (radices []int, rough int) {
	rough = n
	for _, p := range []int{2, 3, 5, 7} {
		for rough%p == 0 {
			rough /= p
		}
	}
	// Each stage is a pass over the panel: take the fewest, and then the most even.
	cost := func(radices []int) (c int) {
		for _, r := range radices {
			c += 100 + r
		}
		return c
	}
	best := map[int][]int{rough: nil}
	var search func(m int) []int
	search = func(m int) []int {
		if found, ok := best[m]; ok {
			return found
		}
		for _, r := range []int{2, 3, 4, 5, 7, 8, 10, 16} {
			// Cells 4096 bytes apart share an L1 set, which may hold only 8 of them.
			if m%r != 0 || r > 8 && m/r%32 == 0 {
				continue
			}
			if c := slices.Concat([]int{r}, search(m/r)); best[m] == nil || cost(c) < cost(best[m]) {
				best[m] = c
			}
		}
		return best[m]
	}
	return search(n), rough
}

// root returns exp(−2πi j/n).
func root(j, n int) complex128 {
	if j %= n; 2*j > n {
		j -= n
	}
	sin, cos := math.Sincos(2 * math.Pi * float64(j) / float64(n))
	return complex(cos, -sin)
}

func appendComplex[T Float](table []T, z complex128) []T {
	return append(table, T(real(z)), T(imag(z)))
}
