package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/app/figure"
)

// report prints the products that each trial takes to several levels of each error.
func report(w io.Writer, plain, scaled, probed *trial) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, measure := range []struct {
		name    string
		history func(*trial) []float64
		levels  []float64
	}{
		{"visible error", func(t *trial) []float64 { return t.visible }, []float64{0.3, 0.2, 0.1, 0.05, 0.03, 0.02}},
		{"whole error", func(t *trial) []float64 { return t.whole }, []float64{0.3, 0.25, 0.2, 0.15}},
	} {
		fmt.Fprintf(table, "\n%s\t%s\t%s\t%s\ttotal\tprobed/plain\ttotal/plain\n",
			measure.name, plain.name, scaled.name, probed.name)
		for _, level := range measure.levels {
			reach := func(t *trial) int { return iterationsTo(measure.history(t), level) }
			base, steps, total := reach(plain), reach(probed), 0
			if steps > 0 {
				total = probed.setup + steps
			}
			fmt.Fprintf(table, "%g\t%s\t%s\t%s\t%s\t%s\t%s\n", level,
				count(base), count(reach(scaled)), count(steps), count(total), ratio(steps, base), ratio(total, base))
		}
	}
	return table.Flush()
}

const notReached = "-"

func count(products int) string {
	if products == 0 {
		return notReached
	}
	return fmt.Sprint(products)
}

func ratio(products, base int) string {
	if products == 0 || base == 0 {
		return notReached
	}
	return fmt.Sprintf("%.2f", float64(products)/float64(base))
}

// draw shows the images after the same number of products, probes included, and the errors.
func (p *problem) draw(name string, plain, scaled, probed *trial) error {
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
	for _, t := range []*trial{plain, scaled, probed} {
		spent := make([]float64, len(t.images))
		for k := range spent {
			spent[k] = float64(t.setup + k + 1)
		}
		visible.Series = append(visible.Series, figure.Series{Name: t.name, X: spent, Y: t.visible})
		whole.Series = append(whole.Series, figure.Series{Name: t.name, X: spent, Y: t.whole})
	}
	file, err := os.Create(name)
	if err != nil {
		return err
	}
	err = figure.Write(file, 2,
		p.picture("true model", p.model, p.model), p.picture("migrated image, on its own scale", p.migrated, p.migrated),
		reconstruction(plain), reconstruction(probed), visible, whole)
	return errors.Join(err, file.Close())
}

// picture draws an image on the grey scale that suits the reference.
func (p *problem) picture(title string, image, reference []float64) figure.Panel {
	top := max(floats.Max(reference), -floats.Min(reference))
	return figure.Grey{Title: title, Field: figure.Field{
		Rows: p.hessian.rows, Cols: p.hessian.cols, Values: image, Scale: figure.Range{Min: -top, Max: top},
	}}
}
