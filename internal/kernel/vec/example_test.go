package vec_test

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Form a residual in a workspace from a pool.
func Example() {
	pool := vec.NewVectorPool(3)
	r := pool.Get()
	defer pool.Put(r)

	b, ax := []float64{3, 5, 9}, []float64{1, 2, 3}
	vec.Combine(r, 1, b, -1, ax)
	fmt.Printf("r = %v, ‖r‖ = %.3f\n", r, vec.Norm(r))
	// Output: r = [2 3 6], ‖r‖ = 7.000
}
