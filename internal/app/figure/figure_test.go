package figure

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot"

	"github.com/matprobe/matprobe/internal/core"
)

func render(t *testing.T, columns int, panels ...Panel) image.Image {
	t.Helper()
	var file bytes.Buffer
	require.NoError(t, Write(&file, columns, panels...))
	img, err := png.Decode(&file)
	require.NoError(t, err)
	return img
}

func TestFieldsHaveRowZeroAtTheTop(t *testing.T) {
	field := Field{Rows: 2, Cols: 2, Values: []float64{0, 1, 1, 1}}
	for _, panel := range []Panel{Grey{Field: field}, HeatMap{Field: field}} {
		img := render(t, 1, panel)
		brightness := func(x, y int) uint8 { return color.GrayModel.Convert(img.At(x, y)).(color.Gray).Y }
		assert.Less(t, brightness(150, 90), uint8(20))
		assert.Greater(t, brightness(300, 90), uint8(200))
		assert.Greater(t, brightness(150, 250), uint8(200))
	}
}

func TestAwkwardDataAreDrawn(t *testing.T) {
	nan := math.NaN()
	img := render(t, 3,
		Lines{LogX: true, LogY: true},
		Lines{LogY: true, Series: []Series{{Name: "one", X: []float64{0, 1, 2}, Y: []float64{1e-9, 0, nan}, Error: []float64{1, 1, 1}}}},
		Lines{LogY: true, Series: []Series{{X: []float64{0, 0}, Y: []float64{1e-300, 1e300}}, {Name: "empty"}}},
		HeatMap{Field: Field{Rows: 1, Cols: 2, Values: []float64{nan, nan}}},
		Grey{Field: Field{Rows: 1, Cols: 1, Values: []float64{3}}},
	)
	assert.Equal(t, image.Rect(0, 0, 3*480, 2*360), img.Bounds())
}

func TestTickLabels(t *testing.T) {
	labels := func(ticks []plot.Tick) (words []string) {
		for _, tick := range ticks {
			if tick.Label != "" {
				words = append(words, tick.Label)
			}
		}
		return words
	}
	assert.Equal(t, []string{"0", "0.1", "0.2", "0.3", "0.4"}, labels(linearTicks(-0.01, 0.4)))
	assert.Equal(t, []string{"5", "10", "20"}, labels(logTicks(3, 40)))
	assert.Equal(t, []string{"1e-8", "1e-6", "1e-4", "0.01", "1"}, labels(logTicks(3e-9, 2)))
}

func TestBadInput(t *testing.T) {
	assert.ErrorIs(t, Write(io.Discard, 1), core.ErrInvalid)
	assert.ErrorIs(t, Write(io.Discard, 1, Grey{}), core.ErrShape)
	assert.ErrorIs(t, Write(io.Discard, 1, Lines{Series: []Series{{X: []float64{1}}}}), core.ErrShape)
}
