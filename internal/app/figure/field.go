package figure

import (
	"fmt"
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Range is an interval. The zero value stands for a default.
type Range struct{ Min, Max float64 }

// A Field is a 2-D array in C order. It is drawn as a matrix is written, with row
// 0 at the top. A value that is not finite is left blank.
type Field struct {
	Rows, Cols int
	Values     []float64
	// Scale holds the values of the first and last colour. The default is the extremes.
	Scale Range
}

// HeatMap is a panel that shows a field in colour, beside a colour bar.
type HeatMap struct {
	Labels
	Field
	// X and Y are the coordinates of the edges; Y.Min is that of the top. By default
	// they count cells, and the cells are square.
	X, Y Range
}

// Grey is a panel that shows a field as a picture, with square pixels and no axes.
type Grey struct {
	Title string
	Field
}

func (h HeatMap) draw(c draw.Canvas) error {
	scale, err := h.scale()
	if err != nil {
		return err
	}
	shades := moreland.ExtendedBlackBody()
	shades.SetMax(1)
	colours := shades.Palette(128).Colors()[:124] // the rest are too like the page
	x, y := h.X.or(Range{0, float64(h.Cols)}), h.Y.or(Range{0, float64(h.Rows)})
	p := newPlot(h.Labels)
	p.Add(raster{h.Field, scale, colours})
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = x.Min, x.Max, y.Min, y.Max
	p.X.Padding, p.Y.Padding, p.Y.Scale = 0, 0, plot.InvertedScale{Normalizer: plot.LinearScale{}}
	const barSpace = 0.75 * vg.Inch
	area := draw.Crop(c, 0, -barSpace, 0, 0)
	if h.X == (Range{}) && h.Y == (Range{}) {
		area = h.squareCells(p, area)
	}
	size := p.DataCanvas(area).Size()
	p.X.Tick.Marker, p.Y.Tick.Marker = fittingTicks(size.X, 22), fittingTicks(size.Y, 12)
	p.Draw(area)
	data := p.DataCanvas(area)
	c.Min, c.Max = vg.Point{X: area.Max.X + margin, Y: data.Min.Y}, vg.Point{X: area.Max.X + barSpace + margin, Y: data.Max.Y}
	drawColourBar(c, scale, colours)
	return nil
}

// fittingTicks drops labels from a short axis, until each has the room that it needs.
func fittingTicks(length, room vg.Length) plot.Ticker {
	return plot.TickerFunc(func(lo, hi float64) []plot.Tick {
		ticks := linearTicks(lo, hi)
		stride := int(math.Ceil(float64(room * vg.Length(len(ticks)) / max(length, room))))
		for i := range ticks {
			if i%stride != 0 {
				ticks[i].Label = ""
			}
		}
		return ticks
	})
}

func drawColourBar(c draw.Canvas, scale Range, colours []color.Color) {
	ramp := Field{Rows: len(colours), Cols: 1}
	for i := range colours {
		ramp.Values = append(ramp.Values, -float64(i))
	}
	bar := c
	bar.Max.X = bar.Min.X + 10
	raster{ramp, Range{1 - float64(len(colours)), 0}, colours}.Plot(bar, nil)
	style := newPlot(Labels{}).Y.Tick.Label
	style.XAlign = draw.XLeft
	for _, tick := range linearTicks(scale.Min, scale.Max) {
		y := bar.Y((tick.Value - scale.Min) / (scale.Max - scale.Min))
		c.StrokeLine2(plotter.DefaultLineStyle, bar.Max.X, y, bar.Max.X+3, y)
		c.FillText(style, vg.Point{X: bar.Max.X + 5, Y: y}, tick.Label)
	}
}

func (g Grey) draw(c draw.Canvas) error {
	scale, err := g.scale()
	if err != nil {
		return err
	}
	greys := make([]color.Color, 256)
	for i := range greys {
		greys[i] = color.Gray{Y: uint8(i)}
	}
	p := newPlot(Labels{Title: g.Title})
	p.Add(raster{g.Field, scale, greys})
	p.HideAxes()
	p.Draw(g.squareCells(p, c))
	return nil
}

func (r Range) or(fallback Range) Range {
	if r.Min < r.Max && vec.IsFinite(r.Max-r.Min) {
		return r
	}
	return fallback
}

// scale checks the field and returns the range of its colours.
func (f Field) scale() (Range, error) {
	if f.Rows < 1 || f.Cols < 1 || len(f.Values) != f.Rows*f.Cols {
		return Range{}, fmt.Errorf("%w: %d values for a %dx%d field", core.ErrShape, len(f.Values), f.Rows, f.Cols)
	}
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, v := range f.Values {
		if vec.IsFinite(v) {
			lo, hi = min(lo, v), max(hi, v)
		}
	}
	lo, hi = widen(lo, hi)
	return f.Scale.or(Range{lo, hi}.or(Range{0, 1})), nil
}

// squareCells shrinks the canvas of a plot until its data have the field's
// proportions, or 1 to 4 if the field is thinner than that.
func (f Field) squareCells(p *plot.Plot, c draw.Canvas) draw.Canvas {
	size, aspect := p.DataCanvas(c).Size(), min(max(vg.Length(f.Cols)/vg.Length(f.Rows), 0.25), 4)
	dx, dy := max(0, size.X-size.Y*aspect)/2, max(0, size.Y-size.X/aspect)/2
	return draw.Crop(c, dx, -dx, dy, -dy)
}

// A raster fills the data area of a plot with a field.
type raster struct {
	Field
	scale   Range
	colours []color.Color
}

// Plot gives each pixel of the output the colour of the nearest cell.
func (r raster) Plot(c draw.Canvas, _ *plot.Plot) {
	width, height := max(1, int(c.Size().X.Dots(dpi))), max(1, int(c.Size().Y.Dots(dpi)))
	img := image.NewRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		row := r.Values[(2*y+1)*r.Rows/(2*height)*r.Cols:]
		for x := range width {
			if v := row[(2*x+1)*r.Cols/(2*width)]; vec.IsFinite(v) {
				level := min(max((v-r.scale.Min)/(r.scale.Max-r.scale.Min), 0), 1)
				img.Set(x, y, r.colours[int(level*float64(len(r.colours)-1)+0.5)])
			}
		}
	}
	c.DrawImage(c.Rectangle, img)
}
