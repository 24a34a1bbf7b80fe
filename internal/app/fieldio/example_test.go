package fieldio_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/matprobe/matprobe/internal/app/fieldio"
)

// The name of a file chooses the format in which it is written.
func Example() {
	dir, err := os.MkdirTemp("", "fieldio")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	path := filepath.Join(dir, "alpha.npy.gz")
	err = fieldio.Write(path, fieldio.Field{Shape: []int{2, 3}, Values: []float64{1, 2, 3, 4, 5, 6}})
	if err != nil {
		fmt.Println(err)
		return
	}
	f, err := fieldio.Read(path, fieldio.ReadSettings{})
	fmt.Println(f.Shape, f.Values, err)
	// Output: [2 3] [1 2 3 4 5 6] <nil>
}
