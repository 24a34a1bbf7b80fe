package separable_test

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/internal/kernel/lsq"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Recover the coefficients of an operator from its product with one probe.
func Example() {
	b := separable.NewShifts([]int{64}, 3, 3, false, (*vec.Env).Copy) // 3 functions of x, 3 shifts, no filter
	w, t := vec.New(b.Size()), vec.New(b.Size())
	vec.Default.Gaussian(w, 1, 0)
	b.Sum(vec.Default, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9}, false)(vec.Default, t, w)

	normal := b.NewNormal()
	normal.Add(vec.Default, [][]float64{w}, [][]float64{t})
	fmt.Printf("%.2f\n", lsq.Factorize(vec.Default, b.Len(), func() []float64 { return normal.Matrix(vec.Default) }).Solve(vec.Default, normal.RHS()))
	// Output: [1.00 2.00 3.00 4.00 5.00 6.00 7.00 8.00 9.00]
}
