package vec

import (
	"sync/atomic"
	"unsafe"
)

// Float is a floating-point type that the kernels support.
type Float interface{ float32 | float64 }

const (
	cacheLine = 64
	longBytes = 1 << 16
	hugePage  = 2 << 20
)

var longVectors atomic.Uint32

// New returns a zeroed vector of length n that starts on a cache line.
func New(n int) []float64 { return Make[float64](n) }

// Make is New for either precision.
func Make[T Float](n int) []T {
	size, stagger := int(unsafe.Sizeof(T(0))), 0
	if n*size >= longBytes {
		// Long vectors would all start on a page, and so compete for the same cache sets.
		stagger = int(longVectors.Add(1)*5%64) * cacheLine
	}
	x := make([]T, n+(stagger+cacheLine)/size)
	if n*size >= longBytes {
		adviseHugePages(unsafe.Pointer(&x[0]), len(x)*size)
		if len(x)*size <= hugePage {
			x[0], x[len(x)-1] = 0, 0 // two threads that met a new huge page would each clear one
		}
	}
	skip := (stagger + int(-uintptr(unsafe.Pointer(&x[0]))%cacheLine)) / size
	return x[skip : skip+n : skip+n]
}

// Overlap reports whether x and y share memory.
func Overlap(x, y []float64) bool {
	if len(x) == 0 || len(y) == 0 {
		return false
	}
	address := func(p *float64) uintptr { return uintptr(unsafe.Pointer(p)) }
	return address(&x[0]) <= address(&y[len(y)-1]) && address(&y[0]) <= address(&x[len(x)-1])
}
