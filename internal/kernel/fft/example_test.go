package fft_test

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/kernel/fft"
)

// Solve −u₋ + 2u − u₊ = f on a periodic line, for the u of mean 0.
func Example() {
	green := fft.NewGreen(fft.Laplacian{Shape: []int{4}, Weight: []float64{1}}, fft.GreenOptions{})
	u, f := make([]float64, 4), []float64{3, -1, -1, -1}
	green.Apply(u, f)
	fmt.Printf("%.3f\n", u)
	// Output: [1.250 -0.250 -0.750 -0.250]
}
