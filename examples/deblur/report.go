package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/app/figure"
)

// distance returns the error of a picture, relative to the sharp one.
func (e *experiment) distance(x []float64) float64 {
	return floats.Distance(x, e.sharp, 2) / floats.Norm(e.sharp, 2)
}

func (e *experiment) report(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "error of the blurred picture: %.4f\n", e.distance(e.blurred))
	fmt.Fprintln(table, "preconditioner\tprobes\titerations\ttime (s)\terror")
	for _, t := range e.trials {
		fmt.Fprintf(table, "%s\t%d\t%d\t%.2f\t%.4f\n", t.name, t.probes, t.Iterations, t.elapsed.Seconds(), e.distance(t.x))
	}
	return table.Flush()
}

func (e *experiment) draw(path string) error {
	size := e.g.Shape()[0]
	picture := func(title string, values []float64) figure.Panel {
		return figure.Grey{Title: title, Field: figure.Field{Rows: size, Cols: size, Values: values, Scale: figure.Range{Max: 1}}}
	}
	history := figure.Convergence()
	for _, t := range e.trials {
		history.Series = append(history.Series, figure.History(t.name, t.probes, t.History))
	}
	return figure.Save(path, 2, picture("Sharp", e.sharp), picture("Blurred, with noise", e.blurred), picture("Restored", e.trials[len(e.trials)-1].x), history)
}
