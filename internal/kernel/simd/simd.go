package simd

import "unsafe"

//go:generate go run -C gen .

// Float is a floating-point type that the kernels support.
type Float interface{ float32 | float64 }

// Lanes returns the number of entries in a 64-byte vector.
func Lanes[T Float]() int { return 64 / int(unsafe.Sizeof(T(0))) }

// Panels are the panel kernels of one instruction set.
type Panels[T Float] struct {
	lanewise[T]
	// Transpose transposes count square tiles of Lanes rows. The rows of a tile
	// are a stride apart, and the tiles a step.
	Transpose func(dst []T, dstStride, dstStep int, src []T, srcStride, srcStep, count int)
	// Product adds a·b to c, where c has ProductRows rows of one cell, and a has count columns.
	Product func(c []T, cStride int, a []T, aStride int, b []T, bStride, count int)
	// Prefetch is a hint that count cells will soon be needed. They may reach beyond z.
	Prefetch func(z []T, count int)
}

// Butterflies are the in-place stages of a complex FFT for one radix r. Round i of
// a stage transforms cell i and the cells 1 to r−1 strides after it, with r−1
// twiddle factors from w. A leaf transforms runs of r cells, with none.
type Butterflies[T Float] struct {
	Forward, Inverse         func(z, w []T, stride, count int)
	ForwardLeaf, InverseLeaf func(z []T, count int)
}

type kernels struct {
	name string
	streams
	panels32 Panels[float32]
	panels64 Panels[float64]
}

var goKernels = kernels{"go", goStreams, goPanels[float32](), goPanels[float64]()}

func goPanels[T Float]() Panels[T] {
	return Panels[T]{goLanewise[T](), transposeGo[T], productGo[T], func([]T, int) {}}
}

var active = supported()[0]

// PanelKernels returns the panel kernels in use.
func PanelKernels[T Float]() *Panels[T] { return panelsOf[T](&active) }

func panelsOf[T Float](k *kernels) *Panels[T] {
	if p, ok := any(&k.panels32).(*Panels[T]); ok {
		return p
	}
	return any(&k.panels64).(*Panels[T])
}
