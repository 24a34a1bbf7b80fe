package fieldio

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type testPicture struct {
	picture image.Image
	want    Field
}

func testPictures() map[string]testPicture {
	box, shape := image.Rect(0, 0, 3, 2), []int{2, 3}
	fill := func(picture draw.Image, unit float64) testPicture {
		want := fieldOf(shape, 0, 1*unit, 2*unit, 3*unit, 4*unit, 255*unit)
		for i, level := range []uint8{0, 1, 2, 3, 4, 255} {
			picture.Set(i%3, i/3, color.Gray{Y: level})
		}
		return testPicture{picture, want}
	}
	indexed := func(colours ...color.Color) image.Image {
		return &image.Paletted{Pix: []uint8{0, 1, 1, 0, 0, 1}, Stride: 3, Rect: box, Palette: colours}
	}
	red, indices := color.RGBA{R: 255, A: 255}, fieldOf(shape, 0, 1, 1, 0, 0, 1)
	return map[string]testPicture{
		"grey":             fill(image.NewGray(box), 1),
		"grey, 16 bits":    fill(image.NewGray16(box), 257),
		"RGB":              fill(image.NewRGBA(box), 1),
		"RGB, 16 bits":     fill(image.NewRGBA64(box), 257),
		"translucent":      {&image.NRGBA{Pix: bytes.Repeat([]byte{9, 9, 9, 50}, 6), Stride: 12, Rect: box}, fieldOf(shape, 9, 9, 9, 9, 9, 9)},
		"palette of greys": {indexed(color.White, color.Gray{Y: 7}, red), fieldOf(shape, 255, 7, 7, 255, 255, 7)},
		"labels":           {indexed(color.White, red), indices},
		"labels, all dark": {indexed(color.Black, color.Black), indices},
	}
}

func colouredPicture() image.Image {
	picture := image.NewNRGBA(image.Rect(0, 0, 3, 2))
	picture.Set(2, 1, color.NRGBA{B: 1, A: 255})
	return picture
}

func encodePNG(t testing.TB, picture image.Image) []byte {
	t.Helper()
	var file bytes.Buffer
	require.NoError(t, png.Encode(&file, picture))
	return file.Bytes()
}

func pngChunk(name, data string) string {
	chunk := append(binary.BigEndian.AppendUint32(nil, uint32(len(data))), name+data...)
	return string(binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:])))
}

func buildPNG(height, width uint32, depth, colourType byte, chunks, rows string) []byte {
	header := append(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, width), height), depth, colourType, 0, 0, 0)
	return []byte(pngMagic + pngChunk("IHDR", string(header)) + chunks + pngChunk("IDAT", deflated(rows)) + pngChunk("IEND", ""))
}

func TestPNGGivesStoredValues(t *testing.T) {
	for name, p := range testPictures() {
		got, err := readBytes(readPNG, encodePNG(t, p.picture))
		require.NoError(t, err, name)
		assert.Equal(t, p.want, got, name)
	}
	for depth, want := range map[byte][]float64{1: {1, 0}, 2: {2, 3}, 4: {11, 4}} {
		for _, chunks := range []string{"", pngChunk("tRNS", "\x00\x01")} {
			got, err := readBytes(readPNG, buildPNG(1, 2, depth, 0, chunks, "\x00\xb4"))
			require.NoError(t, err)
			assert.Equal(t, want, got.Values)
		}
	}
}

func TestBadPNGsNameTheCause(t *testing.T) {
	for cause, file := range map[string][]byte{
		"not a PNG":                   []byte("GIF89a"),
		"row 1, column 2 is coloured": encodePNG(t, colouredPicture()),
		"--max-cells":                 buildPNG(1<<20, 1<<20, 8, 0, "", ""),
		"more than a file of":         buildPNG(1000, 1000, 8, 0, "", ""),
		"too much pixel data":         buildPNG(1, 1, 8, 0, "", string(make([]byte, 1<<20))),
		"cut short":                   buildPNG(2, 1, 8, 0, "", "\x00\x01"),
		"animated":                    buildPNG(1, 1, 8, 0, pngChunk("acTL", "12345678"), "\x00\x01"),
	} {
		_, err := readBytes(readPNG, file)
		assert.ErrorContains(t, err, cause)
	}
}

// FuzzPNG varies what is under the checksums, which random changes to a file would only break.
func FuzzPNG(f *testing.F) {
	f.Add(uint8(1), uint8(2), byte(4), byte(0), "", "", "\x00\xb4")
	f.Add(uint8(1), uint8(2), byte(8), byte(3), "aaabcd", "\x01", "\x00\x00\x01")
	f.Add(uint8(1), uint8(1), byte(16), byte(2), "", "ababab", "\x00ababab")
	f.Fuzz(func(t *testing.T, height, width uint8, depth, colourType byte, colours, alpha, rows string) {
		var chunks string
		if colours != "" {
			chunks += pngChunk("PLTE", colours)
		}
		if alpha != "" {
			chunks += pngChunk("tRNS", alpha)
		}
		requireFieldOrCause(t, readPNG, buildPNG(uint32(height), uint32(width), depth, colourType, chunks, rows))
	})
}
