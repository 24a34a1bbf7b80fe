package figure

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Series is one curve. Points that its axes cannot show, such as a NaN, or 0 on
// a log axis, are left out.
type Series struct {
	Name string // in the legend, unless empty
	X, Y []float64
	// Error, if not nil, holds half the height of an error bar for each point.
	Error []float64
	// Guide draws a dashed grey line, for a law that the data are compared with.
	Guide bool
}

// Add appends a point.
func (s *Series) Add(x, y float64) { s.X, s.Y = append(s.X, x), append(s.Y, y) }

// Lines is a panel of curves. The legend stands to their right, and hides none.
type Lines struct {
	Labels
	LogX, LogY bool
	Series     []Series
}

// mostMarkers is the length of the longest curve whose points are marked.
const mostMarkers = 30

// The first seven colours are those of Okabe and Ito, which suit colour-blind readers.
var (
	colours = []color.RGBA{
		{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
		{102, 51, 170, 255}, {140, 140, 140, 255}, {136, 34, 85, 255},
	}
	markers = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.CrossGlyph{}}
)

func (l Lines) draw(c draw.Canvas) error {
	p := newPlot(Labels{Title: l.Title, X: " ", Y: " "})
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 215}, color.Gray{Y: 215}
	p.Add(grid)
	legend := p.Legend
	for i, s := range l.Series {
		if len(s.X) != len(s.Y) || s.Error != nil && len(s.Error) != len(s.Y) {
			return fmt.Errorf("%w: series %q has %d x, %d y and %d errors", core.ErrShape, s.Name, len(s.X), len(s.Y), len(s.Error))
		}
		if key := l.add(p, s, i); s.Name != "" {
			legend.Add(s.Name, key...)
		}
	}
	setScale(&p.X, l.LogX)
	setScale(&p.Y, l.LogY)
	legend.Top, legend.Left, legend.Padding = true, true, 3
	plotArea := draw.Crop(c, 0, -legend.Rectangle(c).Size().X-margin/2, 0, 0)
	p.Draw(plotArea)
	data := p.DataCanvas(plotArea)
	l.nameAxes(c, data.Center(), p.X.Label.TextStyle)
	c.Min.X, c.Max.Y = plotArea.Max.X+margin, data.Max.Y
	legend.Draw(c)
	return nil
}

// nameAxes draws the names of the axes. If left to gonum/plot, they make it pad a
// log axis as though they stood at the arithmetic mean of its ends.
func (l Lines) nameAxes(c draw.Canvas, centre vg.Point, style draw.TextStyle) {
	style.XAlign, style.YAlign = draw.XCenter, draw.YBottom
	c.FillText(style, vg.Point{X: centre.X, Y: c.Min.Y}, l.X)
	style.Rotation, style.YAlign = math.Pi/2, draw.YTop
	c.FillText(style, vg.Point{X: c.Min.X, Y: centre.Y}, l.Y)
}

// add plots series number i, and returns its key for the legend.
func (l Lines) add(p *plot.Plot, s Series, i int) []plot.Thumbnailer {
	points, bars := l.visible(s)
	colour := colours[i%len(colours)]
	line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: 1.3}}
	if s.Guide {
		line.LineStyle = draw.LineStyle{Color: color.Gray{Y: 90}, Width: 1, Dashes: []vg.Length{4, 3}}
	}
	if len(points) == 0 {
		return []plot.Thumbnailer{line}
	}
	p.Add(line)
	if s.Error != nil {
		p.Add(&plotter.YErrorBars{XYs: points, YErrors: bars, LineStyle: draw.LineStyle{Color: colour, Width: 1}, CapWidth: 6})
	}
	if s.Guide || len(points) > mostMarkers {
		return []plot.Thumbnailer{line}
	}
	marks := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: 2.5, Shape: markers[i%len(markers)]}}
	p.Add(marks)
	return []plot.Thumbnailer{line, marks}
}

// visible returns the points that can be shown. On a log axis a bar ends at most
// one decade below its point.
func (l Lines) visible(s Series) (points plotter.XYs, bars plotter.YErrors) {
	shows := func(v float64, log bool) bool { return vec.IsFinite(v) && (v > 0 || !log) }
	for i, y := range s.Y {
		if !shows(s.X[i], l.LogX) || !shows(y, l.LogY) {
			continue
		}
		var bar struct{ Low, High float64 }
		if s.Error != nil && vec.IsFinite(s.Error[i]) {
			bar.Low, bar.High = math.Abs(s.Error[i]), math.Abs(s.Error[i])
		}
		if l.LogY {
			bar.Low = min(bar.Low, 0.9*y)
		}
		points, bars = append(points, plotter.XY{X: s.X[i], Y: y}), append(bars, bar)
	}
	return points, bars
}

// setScale also widens the range of an axis that has one value or none.
func setScale(axis *plot.Axis, log bool) {
	if axis.Min > axis.Max {
		axis.Min, axis.Max = 1, 1
	}
	if log {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
	}
	axis.Min, axis.Max = widen(axis.Min, axis.Max)
}

// widen returns a range whose ends tick labels can tell apart.
func widen(lo, hi float64) (float64, float64) {
	switch size := max(math.Abs(lo), math.Abs(hi)); {
	case size == 0:
		return -1, 1
	case hi-lo < 1e-4*size:
		return lo - size/10, hi + size/10
	}
	return lo, hi
}
