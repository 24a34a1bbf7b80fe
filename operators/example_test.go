package operators_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/operators"
)

func ExampleNewElliptic() {
	g, err := fdgrid.New(4) // periodic, with h = 1/4
	if err != nil {
		log.Fatal(err)
	}
	a, err := operators.NewElliptic(g, []float64{1, 1, 3, 3}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(a.CSR()))
	// Output:
	// ⎡ 40  -16    0  -24⎤
	// ⎢-16   40  -24    0⎥
	// ⎢  0  -24   72  -48⎥
	// ⎣-24    0  -48   72⎦
}

func ExampleFromFunc() {
	const n = 4
	a, err := operators.FromFunc(n, func(dst, x []float64) {
		for i := range dst {
			dst[i] = 3*x[i] - x[(i+1)%n] - x[(i+n-1)%n]
		}
	}, nil)
	if err != nil {
		log.Fatal(err)
	}
	y := make([]float64, n)
	if err := a.Apply(y, []float64{1, 0, 0, 0}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(y)
	// Output: [3 -1 0 -1]
}
