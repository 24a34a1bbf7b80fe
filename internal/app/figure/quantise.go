package figure

import (
	"cmp"
	"image"
	"image/color"
	"maps"
	"slices"
)

// quantise keeps 256 colours, which is enough for a plot and makes its file small.
func quantise(img image.Image) *image.Paletted {
	bounds := img.Bounds()
	pixels, counts := make([]uint32, 0, bounds.Dx()*bounds.Dy()), map[uint32]int{}
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			r, g, b, _ := img.At(x, y).RGBA()
			code := r>>10<<12 | g>>10<<6 | b>>10
			pixels = append(pixels, code)
			counts[code]++
		}
	}
	codes := slices.SortedFunc(maps.Keys(counts), func(a, b uint32) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
	out, nearest := image.NewPaletted(bounds, choosePalette(codes)), map[uint32]uint8{}
	for _, code := range codes {
		nearest[code] = uint8(out.Palette.Index(colourOf(code)))
	}
	for i, code := range pixels {
		out.Pix[i] = nearest[code]
	}
	return out
}

func colourOf(code uint32) color.RGBA {
	channel := func(shift int) uint8 { return uint8((code >> shift & 63) * 255 / 63) }
	return color.RGBA{channel(12), channel(6), channel(0), 255}
}

// choosePalette takes the commonest colour of each coarse cell of the colour cube,
// so that no rare colour is far off, and then the commonest of the rest.
func choosePalette(byCount []uint32) (palette color.Palette) {
	const topBits = 0b111000_111000_111000
	var first, rest []uint32
	covered := map[uint32]bool{}
	for _, code := range byCount {
		if covered[code&topBits] {
			rest = append(rest, code)
		} else {
			first, covered[code&topBits] = append(first, code), true
		}
	}
	for _, code := range append(first, rest...)[:min(256, len(byCount))] {
		palette = append(palette, colourOf(code))
	}
	return palette
}
