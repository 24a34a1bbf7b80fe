package fieldio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"image/png"
	"io"

	"github.com/matprobe/matprobe/internal/app/memory"
	"github.com/matprobe/matprobe/internal/core"
)

const pngMagic = "\x89PNG\r\n\x1a\n"

// pngHeader is the start of every PNG file.
type pngHeader struct {
	Magic             [len(pngMagic)]byte
	Length            uint32
	Chunk             [4]byte
	Width, Height     int32
	Depth, ColourType uint8
}

// pngSamples is the number of samples in a pixel, by colour type.
var pngSamples = map[uint8]float64{0: 1, 2: 3, 3: 1, 4: 2, 6: 4}

func readPNG(r io.Reader, size int64, s ReadSettings) (Field, error) {
	return pictureDecoder(decodePNG).read(r, size, s)
}

func decodePNG(r io.Reader, size int64, s ReadSettings) (picture, error) {
	s, err := s.whole()
	if err != nil {
		return picture{}, err
	}
	stream := bufio.NewReaderSize(r, 1<<16)
	head, _ := stream.Peek(stream.Size()) // shorter if the file is
	var h pngHeader
	if _, err := binary.Decode(head, binary.BigEndian, &h); err != nil || !bytes.HasPrefix(head, []byte(pngMagic)) || string(h.Chunk[:]) != "IHDR" {
		return picture{}, invalid("not a PNG file: it lacks the header")
	}
	shape := []int{int(h.Height), int(h.Width)}
	cells, err := CountCells(shape, s.MaxCells)
	if err != nil {
		return picture{}, err
	}
	if float64(cells)*pngSamples[h.ColourType]*float64(h.Depth)/8 > maxDeflateRatio*float64(size) {
		return picture{}, invalid("the header promises %s pixels, more than a file of %d bytes can hold", core.Shape(shape), size)
	}
	if isAnimated(head) {
		return picture{}, invalid("an animated PNG is not supported; save the stack as a multi-page TIFF")
	}
	values, err := s.newValues(cells)
	if err == nil { // Package png holds the whole image, in up to four samples a pixel.
		err = memory.CheckMore("decoding the image", float64(cells)*pngSamples[h.ColourType]*float64((h.Depth+7)/8))
	}
	if err != nil {
		return picture{}, err
	}
	decoded, err := png.Decode(stream)
	if err != nil {
		return picture{}, damaged(err)
	}
	p := picture{Field: Field{Shape: shape, Values: values}, bits: int(h.Depth)}
	if indexed, ok := decoded.(*image.Paletted); ok {
		p.palettes, p.bits = []palette{pngPalette(indexed.Palette)}, 8
	}
	return p, storedValues(values, decoded, h.Depth)
}

// isAnimated looks for the chunk that announces frames, which package png would skip.
func isAnimated(head []byte) bool {
	const frame = 12 // a chunk's length, name and checksum
	for at := int64(len(pngMagic)); at+frame <= int64(len(head)); at += frame + int64(binary.BigEndian.Uint32(head[at:])) {
		if string(head[at+4:at+8]) == "acTL" {
			return true
		}
	}
	return false
}

// storedValues recovers the samples of a decoded PNG. Transparency is ignored.
func storedValues(dst []float64, picture image.Image, depth uint8) error {
	width := picture.Bounds().Dx()
	switch p := picture.(type) {
	case *image.Paletted:
		for i, index := range p.Pix {
			dst[i] = float64(index)
		}
		return nil
	case *image.Gray:
		return greyLevels(dst, p.Pix, width, depth)
	case *image.Gray16:
		return greyLevels(dst, p.Pix, width, depth)
	case *image.RGBA:
		return greyLevels(dst, p.Pix, width, depth)
	case *image.NRGBA:
		return greyLevels(dst, p.Pix, width, depth)
	case *image.RGBA64:
		return greyLevels(dst, p.Pix, width, depth)
	case *image.NRGBA64:
		return greyLevels(dst, p.Pix, width, depth)
	}
	return invalid("pixels of type %T are not supported", picture)
}

// greyLevels reads pixels of one or four big-endian samples.
func greyLevels(dst []float64, pixels []byte, width int, depth uint8) error {
	stride, size := len(pixels)/len(dst), int(depth+7)/8
	stretch := float64(255 / (int(1)<<min(depth, 8) - 1)) // package png stretches 1, 2 and 4 bits to 8
	for i := range dst {
		pixel := pixels[i*stride:][:stride]
		if stride > size && !bytes.Equal(pixel[:2*size], pixel[size:3*size]) {
			return notGrey(i/width, i%width)
		}
		if size == 2 {
			dst[i] = float64(binary.BigEndian.Uint16(pixel))
		} else {
			dst[i] = float64(pixel[0]) / stretch
		}
	}
	return nil
}

func pngPalette(colours color.Palette) palette {
	p := make(palette, len(colours))
	for i, colour := range colours {
		c, _ := color.NRGBAModel.Convert(colour).(color.NRGBA)
		p[i] = [3]uint16{uint16(c.R), uint16(c.G), uint16(c.B)}
	}
	return p
}
