package vec

import (
	"sync/atomic"
	"unsafe"
)

// Float is a floating-point type that the kernels support.
type Float interface{ float32 | float64 }

const (
	cacheLine = 64
	longBytes = 1 << 15
)

var longVectors atomic.Uint32

// LongBytes counts the memory of all the long vectors so far, which slabs hide from the runtime's own count.
var LongBytes atomic.Int64

// BeforeLong is told the bytes of each long vector before it is made, and may panic to refuse it.
// It is nil unless a main function sets it.
var BeforeLong func(bytes int)

// New returns a zeroed vector of length n that starts on a cache line.
func New(n int) []float64 { return Make[float64](n) }

// Make is New for either precision.
func Make[T Float](n int) []T { return aligned[T](n) }

// Indices is New for whole numbers.
func Indices[T int | int32](n int) []T { return aligned[T](n) }

func aligned[T Float | int | int32](n int) []T {
	size := int(unsafe.Sizeof(T(0)))
	if n*size < longBytes {
		x := make([]T, n+cacheLine/size)
		return x[int(-uintptr(unsafe.Pointer(&x[0]))%cacheLine)/size:][:n:n]
	}
	if BeforeLong != nil {
		BeforeLong(n * size)
	}
	LongBytes.Add(int64(n * size))
	// Long vectors would all start on a page, and so compete for the same cache sets.
	stagger := int(longVectors.Add(1)*5%64) * cacheLine
	return unsafe.Slice((*T)(unsafe.Pointer(&allocateLong(stagger + n*size)[stagger])), n)
}

// Overlap reports whether x and y share memory.
func Overlap(x, y []float64) bool {
	if len(x) == 0 || len(y) == 0 {
		return false
	}
	address := func(p *float64) uintptr { return uintptr(unsafe.Pointer(p)) }
	return address(&x[0]) <= address(&y[len(y)-1]) && address(&y[0]) <= address(&x[len(x)-1])
}

// AsReal returns the memory of z as its real and imaginary parts in turn.
func AsReal(z []complex128) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(z))), 2*len(z))
}

// AsComplex is the inverse of [AsReal].
func AsComplex(x []float64) []complex128 {
	return unsafe.Slice((*complex128)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/2)
}
