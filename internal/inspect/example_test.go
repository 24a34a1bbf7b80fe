package inspect_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/operators"
)

// Read the faces of two layers off their operator. Between the layers lies the harmonic mean.
func Example() {
	g, err := fdgrid.New(8, 8)
	if err != nil {
		log.Fatal(err)
	}
	alpha := slices.Concat(slices.Repeat([]float64{1}, 32), slices.Repeat([]float64{10}, 32))
	a, err := operators.NewElliptic(g, alpha, nil)
	if err != nil {
		log.Fatal(err)
	}
	s, err := inspect.New(vec.Default, a, g)
	if err != nil {
		log.Fatal(err)
	}
	m, err := s.Medium()
	if err != nil {
		log.Fatal(err)
	}
	unit := m.Faces.At(0, 0)
	for row := 2; row <= 4; row++ {
		fmt.Printf("rows %d and %d: %.3f\n", row, row+1, m.Faces.At(0, 8*row)/unit)
	}
	// Output:
	// rows 2 and 3: 1.000
	// rows 3 and 4: 1.818
	// rows 4 and 5: 10.000
}
