package spectral_test

import (
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/spectral"
)

// The derivatives are exact: with α = 3, a wave of number k is multiplied by 3k².
func Example() {
	m := mesh.New([]int{8})
	a, err := spectral.NewDiffusion(vec.Default, m, slices.Repeat([]float64{3}, m.Size), nil, false)
	if err != nil {
		log.Fatal(err)
	}
	const k = math.Pi / 2
	u := []float64{1, 0, -1, 0, 1, 0, -1, 0}
	v := make([]float64, len(u))
	a.Apply(vec.Default, v, u)
	fmt.Printf("%.6f\n", v[0]/(k*k))
	// Output: 3.000000
}
