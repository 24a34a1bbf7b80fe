package methods_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/operators"
)

// Build a preconditioner by its name. With no grid, some do not apply.
func Example() {
	a, err := operators.FromMatrix(mat.NewDense(2, 2, []float64{2, -1, -1, 4}))
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range []string{"Jacobi", "bands"} {
		method, err := methods.Find(name)
		if err != nil {
			log.Fatal(err)
		}
		if c, err := method.Build(context.Background(), a, nil, choose.Options{}); err != nil {
			fmt.Println(err)
		} else {
			fmt.Println(c.Name(), "took", c.Products(), "products")
		}
	}
	// Output:
	// jacobi took 0 products
	// the preconditioner does not suit the operator: it needs a grid
}
