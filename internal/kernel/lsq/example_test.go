package lsq_test

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/kernel/lsq"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Fit a straight line to four points.
func Example() {
	columns := [][]float64{{1, 1, 1, 1}, {0, 1, 2, 3}}
	s := lsq.SolveColumns(vec.Default, columns, []float64{1, 3, 4, 8})
	fmt.Printf("%.2f + %.2f·x, rank %d\n", s.X[0], s.X[1], s.Rank)
	// Output: 0.70 + 2.20·x, rank 2
}
