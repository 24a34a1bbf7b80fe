package family_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/family/jacobi"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/operators"
)

// Fill a plan from an operator, and wrap the result.
func Example() {
	a, err := operators.FromMatrix(mat.NewDense(2, 2, []float64{2, -1, -1, 4}))
	if err != nil {
		log.Fatal(err)
	}
	s, err := inspect.New(vec.Default, a, nil)
	if err != nil {
		log.Fatal(err)
	}
	inverse, err := jacobi.Plan{}.Fill(s)
	if err != nil {
		log.Fatal(err)
	}
	x := []float64{1, 1}
	err = family.New("jacobi", inverse, s).Apply(x, x)
	fmt.Println(x, err)
	// Output: [0.5 0.25] <nil>
}
