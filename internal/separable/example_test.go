package separable_test

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/kernel/lsq"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/separable"
)

// Recover the coefficients of an operator from its product with one probe.
func Example() {
	b := separable.NewShifts([]int{64}, 3, 3, false, vec.Copy) // 3 functions of x, 3 shifts, no filter
	w, t := vec.New(b.Size()), vec.New(b.Size())
	vec.Gaussian(w, 1, 0)
	b.Sum([]float64{1, 2, 3, 4, 5, 6, 7, 8, 9}, false)(t, w)

	normal := b.NewNormal()
	normal.Add([][]float64{w}, [][]float64{t})
	fmt.Printf("%.2f\n", lsq.Factorize(b.Len(), normal.Matrix).Solve(normal.RHS()))
	// Output: [1.00 2.00 3.00 4.00 5.00 6.00 7.00 8.00 9.00]
}
