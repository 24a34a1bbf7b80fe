package core_test

import (
	"errors"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// An error names the place of the fault, and wraps a sentinel.
func Example() {
	alpha := []float64{1, 1, 1, 1, math.NaN(), 1}
	err := core.Finite(vec.Default, "alpha", alpha, []int{2, 3})
	fmt.Println(err)
	fmt.Println(errors.Is(err, core.ErrNotFinite))
	// Output:
	// not finite: alpha is NaN at cell (1, 1)
	// true
}
