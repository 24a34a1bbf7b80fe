package textscan_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
)

// Read a table with headings, semicolons and decimal commas.
func Example() {
	const text = "left;right\n1,5;2\n3;4,25\n"
	table, err := textscan.ReadTable(strings.NewReader(text), textscan.TableSettings{MaxValues: 100})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(table.Shape, table.Values)
	// Output: [2 2] [1.5 2 3 4.25]
}
