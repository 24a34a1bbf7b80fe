package vec_test

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Form a residual in a borrowed vector.
func Example() {
	r := vec.Default.Borrow(3)
	defer vec.Default.Return(r)

	b, ax := []float64{3, 5, 9}, []float64{1, 2, 3}
	vec.Default.Combine(r, 1, b, -1, ax)
	fmt.Printf("r = %v, ‖r‖ = %.3f\n", r, vec.Default.Norm(r))
	// Output: r = [2 3 6], ‖r‖ = 7.000
}
