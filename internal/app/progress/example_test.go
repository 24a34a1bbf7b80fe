package progress_test

import (
	"bytes"
	"fmt"

	"github.com/matprobe/matprobe/internal/app/progress"
)

// The calls are the same with or without a terminal. Here there is none, so only the result shows.
func Example() {
	var screen bytes.Buffer
	bar := progress.New(&screen)
	bar.Begin("solving")
	for step := range 4 {
		bar.Advance(float64(step+1) / 4)
	}
	fmt.Fprint(bar.Beside(&screen), "converged")
	bar.Close()
	fmt.Printf("%q\n", screen.String())
	// Output: "converged"
}
