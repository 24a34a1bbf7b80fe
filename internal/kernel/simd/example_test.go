package simd_test

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/kernel/simd"
)

// Stream kernels take slices of any length, and use the widest instructions at hand.
func Example() {
	x, y := []float64{1, 2, 3}, []float64{10, 20, 30}
	dst := make([]float64, len(x))
	simd.Combine(dst, 2, x, 1, y)
	fmt.Println(dst, simd.Dot(x, y))
	// Output: [12 24 36] 140
}
