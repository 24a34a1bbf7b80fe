package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/app/figure"
)

// logContrast is the contrast beyond which a medium is drawn on a log scale.
const logContrast = 100

// mediumPanel draws a copy of α. On a log scale, insulating cells are blank.
func mediumPanel(m medium) figure.Panel {
	v := viewOf(m.grid.Shape(), m.alpha)
	v.values = slices.Clone(v.values)
	least := math.Inf(1)
	for _, alpha := range v.values {
		if alpha > 0 {
			least = min(least, alpha)
		}
	}
	if slices.Max(v.values) <= logContrast*least {
		return v.panel("Coefficient α")
	}
	for i, alpha := range v.values {
		v.values[i] = math.Log10(alpha)
	}
	return v.panel("Coefficient, log10 α")
}

// solvePanels shows the medium and the solution. A matrix has no medium, and shows its history.
func solvePanels(p *problem, t *trial) []figure.Panel {
	title := "Solution"
	if len(p.b.columns) > 1 {
		title = fmt.Sprint("Solution 1 of ", len(p.b.columns))
	}
	solution := viewOf(p.cells(), p.firstField(t.x[:p.a.Size()])).panel(title)
	if p.picture == nil {
		return []figure.Panel{solution, historyPanel([]*trial{t})}
	}
	return []figure.Panel{p.picture, solution}
}

// A view is a field with at most two axes that are longer than one cell.
type view struct {
	shape, axes []int // axes holds their numbers in the whole field
	values      []float64
	caption     string
}

// viewOf cuts a 3-D field across the middle of axis 0.
func viewOf(shape []int, values []float64) view {
	v := view{values: values}
	for axis, n := range shape {
		if n > 1 {
			v.shape, v.axes = append(v.shape, n), append(v.axes, axis)
		}
	}
	if len(v.shape) < 3 {
		return v
	}
	middle, size := shape[0]/2, shape[1]*shape[2]
	return view{v.shape[1:], v.axes[1:], values[middle*size:][:size], fmt.Sprintf(", slice %d of axis 0", middle)}
}

func (v view) panel(title string) figure.Panel {
	if len(v.shape) < 2 {
		return figure.Lines{Labels: figure.Labels{Title: title, X: "index"}, Series: []figure.Series{curve("", v.values)}}
	}
	return figure.HeatMap{
		Labels: figure.Labels{Title: title + v.caption, X: fmt.Sprint("axis ", v.axes[1]), Y: fmt.Sprint("axis ", v.axes[0])},
		Field:  figure.Field{Rows: v.shape[0], Cols: v.shape[1], Values: v.values},
	}
}

// historyPanel draws the residuals, with the iterations on a log scale if their counts differ widely.
func historyPanel(trials []*trial) figure.Panel {
	lines := figure.Lines{Labels: figure.Labels{Title: "Convergence", X: "iteration", Y: "relative residual"}, LogY: true}
	shortest, longest := math.MaxInt, 0
	for _, t := range trials {
		if n := len(t.history); n > 0 {
			lines.Series = append(lines.Series, curve(t.label(), t.history))
			shortest, longest = min(shortest, n), max(longest, n)
		}
	}
	lines.LogX = longest/10 > shortest
	return lines
}

// curve plots values against their index. Of a long run it keeps the extremes of each
// stretch, which look the same. The stretches start short, to suit a log axis too.
func curve(name string, values []float64) figure.Series {
	const stretches = 1000
	s := figure.Series{Name: name}
	for start := 0; start < len(values); {
		stretch := values[start:min(len(values), start+1+min(start/100, len(values)/stretches))]
		low, high := slices.Index(stretch, slices.Min(stretch)), slices.Index(stretch, slices.Max(stretch))
		for _, i := range slices.Compact([]int{min(low, high), max(low, high)}) {
			if i >= 0 { // a NaN is never found
				s.Add(float64(start+i), stretch[i])
			}
		}
		start += len(stretch)
	}
	return s
}
