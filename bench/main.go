package main

import (
	"cmp"
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
)

var (
	dataFolder = flag.String("data", os.Getenv("MATPROBE_DATA"), "the `folder` that holds fields/marmousi.npy and the other real data")
	only       = flag.String("only", "", "run only the cases whose names contain this `text`")
	rounds     = flag.Int("rounds", 5, "the `number` of timings whose median is shown")
	recordFile = flag.String("record", "", "write the timings of costs to this `file`")
	plotFile   = flag.String("plot", "", "draw the times of families in this PNG `file`")
)

type table struct {
	name  string
	print func() error
}

var tables = []table{{"families", printFamilies}, {"products", printProducts}, {"race", printRace}, {"matrices", printMatrices}, {"fft", printFFT}, {"scaling", printScaling}, {"ranks", printRanks}, {"costs", printCosts}, {"petsc", printPETSc}, {"python", printPython}}

func main() {
	log.SetFlags(0)
	flag.Parse()
	for _, name := range flag.Args() {
		if !slices.ContainsFunc(tables, func(t table) bool { return t.name == name }) {
			log.Fatalf("bench: there is no table %q", name)
		}
	}
	if *rounds < 1 {
		log.Fatal("bench: -rounds must be positive")
	}
	if err := run(); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run() (err error) {
	if scratch, err = os.MkdirTemp("", "matprobe-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	for _, t := range tables {
		if flag.NArg() == 0 || slices.Contains(flag.Args(), t.name) {
			if err := t.print(); err != nil {
				return fmt.Errorf("%s: %w", t.name, err)
			}
		}
	}
	return nil
}

func wanted(name string) bool { return strings.Contains(name, *only) }

func heading(columns ...string) {
	fmt.Println()
	row(columns...)
	fmt.Println(strings.Repeat("|---", len(columns)) + "|")
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func median[T cmp.Ordered](values []T) T { return slices.Sorted(slices.Values(values))[len(values)/2] }

func milliseconds(seconds float64) string {
	if seconds < 0.01 {
		return fmt.Sprintf("%.2g ms", 1e3*seconds)
	}
	return fmt.Sprintf("%.0f ms", 1e3*seconds)
}
