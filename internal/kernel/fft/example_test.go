package fft_test

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Solve −u₋ + 3u − u₊ = f on a periodic line.
func Example() {
	d := fft.Divisor{Constant: 1, Term: func(_, m int) float64 { return fft.Periodic.Eigenvalue(m, 4) }, Greatest: 5}
	filter := fft.NewTransform[float64](vec.Default, []int{4}, nil).NewFilter(d, nil, nil)
	u, f := make([]float64, 4), []float64{-3, 2, 3, 8}
	filter.Apply(vec.Default, u, f, 1, nil)
	fmt.Printf("%.3f\n", u)
	// Output: [1.000 2.000 3.000 4.000]
}
