package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/app/figure"
)

// report prints a row for each trial, with the products that it takes to several levels of each error.
func report(w io.Writer, trials []*trial) error {
	visible, whole := []float64{0.3, 0.2, 0.1, 0.05, 0.03, 0.02}, []float64{0.3, 0.25, 0.2, 0.15}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "method\tset-up\tvisible error %s\twhole error %s\n", joined(visible, formatLevel), joined(whole, formatLevel))
	for _, t := range trials {
		productsTo := func(history []float64) func(level float64) string {
			return func(level float64) string {
				if steps := iterationsTo(history, level); steps > 0 {
					return fmt.Sprint(t.setup + steps)
				}
				return "-"
			}
		}
		fmt.Fprintf(table, "%s\t%d\t%s\t%s\n", t.name, t.setup, joined(visible, productsTo(t.visible)), joined(whole, productsTo(t.whole)))
	}
	return table.Flush()
}

func formatLevel(level float64) string { return fmt.Sprint(level) }

func joined(levels []float64, format func(float64) string) string {
	var cells []string
	for _, level := range levels {
		cells = append(cells, format(level))
	}
	return strings.Join(cells, "\t")
}

// draw shows the images after the same number of products, probes included, and the errors.
func (p *problem) draw(name string, trials []*trial) error {
	plain, probed := trials[0], trials[len(trials)-1]
	const shownIterations = 10
	products := probed.setup + min(shownIterations, len(probed.images))
	reconstruction := func(t *trial) figure.Panel {
		k := min(products-t.setup, len(t.images)) - 1
		title := fmt.Sprintf("%s, %d products: visible error %.3f", t.name, t.setup+k+1, t.visible[k])
		return p.picture(title, t.images[k], p.model)
	}
	visible := figure.Lines{Labels: figure.Labels{Title: "visible error", X: "Hessian products, probes included"}, LogY: true}
	whole := visible
	whole.Title = "whole error"
	for _, t := range trials {
		spent := make([]float64, len(t.images))
		for k := range spent {
			spent[k] = float64(t.setup + k + 1)
		}
		visible.Series = append(visible.Series, figure.Series{Name: t.name, X: spent, Y: t.visible})
		whole.Series = append(whole.Series, figure.Series{Name: t.name, X: spent, Y: t.whole})
	}
	return figure.Save(name, 2,
		p.picture("true model", p.model, p.model), p.picture("migrated image, on its own scale", p.migrated, p.migrated),
		reconstruction(plain), reconstruction(probed), visible, whole)
}

// picture draws an image on the grey scale that suits the reference.
func (p *problem) picture(title string, image, reference []float64) figure.Panel {
	top := max(floats.Max(reference), -floats.Min(reference))
	return figure.Grey{Title: title, Field: figure.Field{
		Rows: p.hessian.rows, Cols: p.hessian.cols, Values: image, Scale: figure.Range{Min: -top, Max: top},
	}}
}
