package figure

import (
	"cmp"
	"image"
	"image/color"
	"maps"
	"slices"
)

// quantise keeps the 256 commonest colours, at 6 bits a channel. A plot has few
// others, and its file shrinks to about a third.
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
	out, nearest := image.NewPaletted(bounds, nil), map[uint32]uint8{}
	for _, code := range codes {
		channel := func(shift int) uint8 { return uint8((code >> shift & 63) * 255 / 63) }
		c := color.RGBA{channel(12), channel(6), channel(0), 255}
		if len(out.Palette) < 256 {
			out.Palette = append(out.Palette, c)
		}
		nearest[code] = uint8(out.Palette.Index(c))
	}
	for i, code := range pixels {
		out.Pix[i] = nearest[code]
	}
	return out
}
