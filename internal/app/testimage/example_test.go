package testimage_test

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/app/testimage"
)

// Generate a picture of 32×32 grey values.
func Example() {
	picture := testimage.Generate(32)
	darkest, lightest := slices.Min(picture), slices.Max(picture)
	fmt.Println(len(picture), 0 <= darkest && darkest < lightest && lightest <= 1)
	// Output: 1024 true
}
