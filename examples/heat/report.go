package main

import (
	"fmt"
	"io"
	"math"
	"text/tabwriter"

	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/internal/app/figure"
)

func report(w io.Writer, trials []*trial) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "preconditioner\titerations a step\tproducts\tset-up (s)\ttime loop (s)")
	for _, t := range trials {
		fmt.Fprintf(table, "%s\t%.1f\t%d\t%.3f\t%.3f\n", t.name, stat.Mean(t.iterations, nil), t.products, t.setup.Seconds(), t.loop.Seconds())
	}
	return table.Flush()
}

func draw(path string, size int, alpha, initial []float64, trials []*trial) error {
	field := func(title string, values []float64) figure.Panel {
		return figure.HeatMap{Labels: figure.Labels{Title: title}, Field: figure.Field{Rows: size, Cols: size, Values: values}}
	}
	exponents := make([]float64, len(alpha))
	for i, value := range alpha {
		exponents[i] = math.Log10(value)
	}
	work := figure.Lines{Labels: figure.Labels{Title: "Cost of a step", X: "step", Y: "iterations"}, LogY: true}
	for _, t := range trials {
		series := figure.Series{Name: t.name}
		for i, count := range t.iterations {
			series.Add(float64(i+1), count)
		}
		work.Series = append(work.Series, series)
	}
	return figure.Save(path, 2, field("log10 of the diffusivity", exponents), field("Temperature at the start", initial),
		field(fmt.Sprintf("After %d steps", steps), trials[len(trials)-1].u), work)
}
