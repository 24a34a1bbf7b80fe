package main

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/palette/brewer"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/matprobe/matprobe/internal/app/methods"
)

// widest is the greatest time over the best that is drawn.
const widest = 40

// plotFamilies draws a row for each problem, with a mark at each method's time over the best.
func plotFamilies(path string, all []comparison) error {
	colours, err := brewer.GetPalette(brewer.TypeQualitative, "Dark2", 8)
	if err != nil {
		return err
	}
	shapes := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}}
	plot.DefaultFont = font.Font{Typeface: "Liberation", Variant: "Sans"}
	p, grid := plot.New(), plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 215}, color.Gray{Y: 215}
	p.Add(grid)
	for i, m := range methods.All {
		marks := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: colours.Colors()[(i+7)%8], Radius: 4, Shape: shapes[i%len(shapes)]}}
		if i == 0 {
			marks.GlyphStyle = draw.GlyphStyle{Color: color.Black, Radius: 7, Shape: draw.RingGlyph{}}
		}
		for j, c := range all {
			if ratio := c.overBest(i); ratio <= widest {
				marks.XYs = append(marks.XYs, plotter.XY{X: ratio, Y: float64(len(all) - 1 - j)})
			}
		}
		p.Add(marks)
		p.Legend.Add(m.Name, marks)
	}
	names := make([]string, len(all))
	for j, c := range all {
		names[len(all)-1-j] = " " + c.problem
	}
	p.NominalY(names...)
	p.Title.Text = "Time of set-up and solve, over that of the fastest family\nA family has no mark where it refused the operator, or was stopped far behind"
	p.X.Scale, p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = plot.LogScale{}, min(p.X.Min, 0.5), 3*widest, -0.5, float64(len(all))-0.5
	p.X.Tick.Marker = plot.ConstantTicks{{Value: 1, Label: "1×"}, {Value: 2, Label: "2×"}, {Value: 5, Label: "5×"}, {Value: 10, Label: "10×"}, {Value: 20, Label: "20×"}, {Value: widest, Label: "40×"}}
	p.Legend.Top, p.Legend.Padding = true, 4
	return p.Save(10*vg.Inch, 6.5*vg.Inch, path)
}
