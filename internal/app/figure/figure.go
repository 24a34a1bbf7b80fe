package figure

import (
	"fmt"
	"image/png"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/matprobe/matprobe/internal/core"
)

// The size of a panel and of the space around it.
const (
	panelWidth  = 5 * vg.Inch
	panelHeight = 3.75 * vg.Inch
	margin      = 8 * vg.Length(1)
	dpi         = vgimg.DefaultDPI
)

// A Panel is one labelled plot.
type Panel interface {
	draw(c draw.Canvas) error
}

// Labels are the words around a panel.
type Labels struct{ Title, X, Y string }

// Write encodes the panels as one PNG, with the given number in each row.
func Write(w io.Writer, columns int, panels ...Panel) error {
	if columns < 1 || len(panels) == 0 {
		return fmt.Errorf("%w: a figure of %d panels in %d columns", core.ErrInvalid, len(panels), columns)
	}
	columns = min(columns, len(panels))
	tiles := draw.Tiles{Cols: columns, Rows: (len(panels) + columns - 1) / columns}
	canvas := vgimg.New(vg.Length(tiles.Cols)*panelWidth, vg.Length(tiles.Rows)*panelHeight)
	for i, panel := range panels {
		tile := tiles.At(draw.New(canvas), i%columns, i/columns)
		if err := panel.draw(draw.Crop(tile, margin, -2*margin, margin, -margin)); err != nil {
			return fmt.Errorf("panel %d: %w", i+1, err)
		}
	}
	encoder := png.Encoder{CompressionLevel: png.BestCompression}
	return encoder.Encode(w, quantise(canvas.Image()))
}

func newPlot(l Labels) *plot.Plot {
	sans := func(size vg.Length) font.Font { return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size} }
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = l.Title, l.X, l.Y
	p.Title.TextStyle.Font, p.Title.Padding = sans(12), 6
	p.Legend.TextStyle.Font = sans(10)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(11), sans(10)
		axis.Label.Padding, axis.Tick.Marker = 4, plot.TickerFunc(linearTicks)
	}
	return p
}
