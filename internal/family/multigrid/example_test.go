package multigrid_test

import (
	"fmt"
	"log"

	"github.com/matprobe/matprobe/internal/family/multigrid"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Repeated V-cycles solve −u₋ + 2u − u₊ = 2 with u = 0 beyond the ends.
func Example() {
	const n = 7
	row := func(i int, visit func(column int, value float64)) {
		visit(i, 2)
		for _, j := range []int{i - 1, i + 1} {
			if 0 <= j && j < n {
				visit(j, -1)
			}
		}
	}
	h, err := multigrid.New(vec.Default, multigrid.FromRows(n, row), true, multigrid.DefaultStrength)
	if err != nil {
		log.Fatal(err)
	}
	u, r := make([]float64, n), make([]float64, n)
	for range 10 {
		for i := range r {
			r[i] = 2
			row(i, func(j int, value float64) { r[i] -= value * u[j] })
		}
		h.Apply(vec.Default, r, r)
		vec.Default.AddScaled(u, 1, r)
	}
	fmt.Printf("%.2f\n", u)
	// Output: [7.00 12.00 15.00 16.00 15.00 12.00 7.00]
}
