package par_test

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/kernel/par"
)

// Fill a vector and sum it, block by block.
func Example() {
	team := par.Team{Limit: 2}
	x := make([]float64, 100_000)
	team.Range(len(x), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			x[i] = float64(i + 1)
		}
	})
	total := par.ReduceRange(team, len(x), func(lo, hi int) (sum float64) {
		for _, v := range x[lo:hi] {
			sum += v
		}
		return sum
	}, func(a, b float64) float64 { return a + b })
	fmt.Printf("%.0f\n", total)
	// Output: 5000050000
}
