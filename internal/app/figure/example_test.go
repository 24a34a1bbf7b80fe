package figure_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/matprobe/matprobe/internal/app/figure"
)

// Draw a convergence history as a PNG.
func Example() {
	panel := figure.Lines{
		Labels: figure.Labels{X: "iteration", Y: "residual"},
		LogY:   true,
		Series: []figure.Series{{Name: "CG", X: []float64{0, 1, 2}, Y: []float64{1, 0.1, 0.001}}},
	}
	var picture bytes.Buffer
	err := figure.Write(&picture, 1, panel)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", picture.Bytes()[1:4]) // the signature of the format
	// Output: PNG
}
