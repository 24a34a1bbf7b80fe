package fieldio

import (
	"image"
	"image/color"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// described returns a file with a page of 1x2 pixels for each block.
func described(description string, blocks ...string) []byte {
	var pages []testPage
	for _, block := range blocks {
		pages = append(pages, greyPage(1, 2, 8, nil, block))
	}
	pages[0].tags[tagDescription] = ascii(description)
	return buildTIFF(false, pages...)
}

func omeOf(images ...string) string {
	text := `<?xml version="1.0" encoding="ISO-8859-1"?><OME xmlns="o">`
	for _, pixels := range images {
		text += "<Image><Pixels " + pixels + "</Pixels></Image>"
	}
	return text + "</OME>"
}

const slice12, slice34 = "\x01\x02", "\x03\x04"

// Those that are read hold 1 to 4.
var declaredStacks = map[string]struct {
	file           []byte
	warning, cause string
}{
	"ImageJ":               {file: described("ImageJ=1.54\nimages=2\nslices=2\n", slice12, slice34)},
	"ImageJ, contiguous":   {file: described("ImageJ=1.54\nimages=2\nslices=2\n", slice12+slice34)},
	"ImageJ, by tifffile":  {file: described("ImageJ=1.11a\nimages=2\nchannels=2\nmode=grayscale\n", slice12, slice34), warning: "channels"},
	"ImageJ, composite":    {file: described("ImageJ=1.54\nimages=2\nchannels=2\nmode=composite\n", slice12, slice34), cause: "hyperstack"},
	"ImageJ, hyperstack":   {file: described("ImageJ=1.54\nimages=4\nframes=2\nslices=2\n", slice12, slice12, slice12, slice12), cause: "hyperstack"},
	"ImageJ, short":        {file: described("ImageJ=1.54\nimages=5\nslices=5\n", slice12, slice34), cause: "lists 5 images, but the file has only 2"},
	"ImageJ, one slice":    {file: described("ImageJ=1.54\nimages=2\nslices=2\n", slice12), cause: "lists 2 images"},
	"tifffile, truncated":  {file: described(`{"shape": [2, 1, 2], "truncated": true}`, slice12+slice34)},
	"tifffile, a batch":    {file: described(`{"shape": [1, 2, 1, 2, 1]}`, slice12, slice34)},
	"tifffile, appended":   {file: described(`{"shape": [1, 2]}`, slice12, slice34)},
	"tifffile, short":      {file: described(`shape=(3,1,2)`, slice12, slice34), cause: "lists 3 images"},
	"tifffile, four axes":  {file: described(`{"shape": [2, 2, 1, 2]}`, slice12, slice12, slice12, slice12), cause: "more than three axes"},
	"tifffile, two stacks": {file: described(`{"shape": [2, 1, 2], "truncated": true}`, slice12+slice34, slice12+slice34), cause: "several stacks"},
	"other JSON":           {file: described(`{"shape": "round"}`, slice12, slice34)},
	"OME":                  {file: described(omeOf(`SizeZ="2" SizeC="1" SizeT="1"><Channel Name="a"/>`), slice12, slice34)},
	"OME, channels":        {file: described(omeOf(`SizeZ="1" SizeC="2"><Channel Name="a"/>`), slice12, slice34), cause: "hyperstack"},
	"OME, short":           {file: described(omeOf(`SizeZ="3">`), slice12, slice34), cause: "lists 3 images"},
	"OME, two images":      {file: described(omeOf(`SizeZ="2">`, `SizeZ="2">`), slice12, slice12, slice12, slice12), cause: "2 separate images"},
	"OME, shuffled":        {file: described(omeOf(`SizeZ="2"><TiffData IFD="0" FirstZ="1"/>`), slice12, slice34), cause: "another order"},
	"MetaMorph":            {file: buildTIFF(false, greyPage(1, 2, 8, tags{tagPlanesOfSTK: {0, 0}}, slice12+slice34))},
	"ImageDepth":           {file: buildTIFF(false, greyPage(1, 2, 8, tags{tagDepth: {2}}, slice12+slice34)), cause: "ImageDepth"},
	"no data":              {file: buildTIFF(false, greyPage(1, 2, 8, tags{tagNoData: ascii("2")}, slice12)), cause: "cell (0, 1) holds 2, the GDAL_NODATA"},
	"no data, unused":      {file: buildTIFF(false, greyPage(1, 2, 8, tags{tagNoData: ascii("255")}, slice12), greyPage(1, 2, 8, nil, slice34))},
	"one page inverted":    {file: buildTIFF(false, greyPage(1, 2, 8, nil, slice12), greyPage(1, 2, 8, tags{tagPhotometric: {0}}, slice34)), cause: "opposite"},
}

func TestDeclaredStacks(t *testing.T) {
	for name, c := range declaredStacks {
		got, warnings, err := readWarned(storeBytes(t, "a.tif", c.file), ReadSettings{})
		if c.cause != "" {
			assert.ErrorContains(t, err, c.cause, name)
			continue
		}
		require.NoError(t, err, name)
		assert.Equal(t, fieldOf([]int{2, 1, 2}, 1, 2, 3, 4), got, name)
		assert.Contains(t, warnings, c.warning, name)
		assert.Equal(t, c.warning == "", warnings == "", name)
	}
}

func indexedPNG(t *testing.T, colours color.Palette, indices ...uint8) []byte {
	t.Helper()
	return encodePNG(t, &image.Paletted{Pix: indices, Stride: len(indices), Rect: image.Rect(0, 0, len(indices), 1), Palette: colours})
}

func TestInvertedMasksGetAWarning(t *testing.T) {
	for _, c := range []struct {
		file    []byte
		want    []float64
		warning bool
	}{
		{buildTIFF(false, greyPage(1, 2, 8, tags{tagPhotometric: {whiteIsZero}}, "\x00\xff")), []float64{0, 255}, true},
		{buildTIFF(false, greyPage(1, 2, 1, tags{tagPhotometric: {3}, tagColourMap: {65535, 0, 65535, 0, 65535, 0}}, "\x40")), []float64{255, 0}, true},
		{indexedPNG(t, color.Palette{color.White, color.Black}, 0, 1), []float64{255, 0}, true},
		{indexedPNG(t, color.Palette{color.Black, color.White}, 0, 1), []float64{0, 255}, false},
	} {
		got, warnings, err := readWarned(storeBytes(t, "a", c.file), ReadSettings{})
		require.NoError(t, err)
		assert.Equal(t, c.want, got.Values)
		assert.Equal(t, c.warning, warnings != "")
	}
}
