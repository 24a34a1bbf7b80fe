package fieldio

import (
	"slices"
	"strconv"
	"strings"
)

// Values of the tags for the photometric interpretation and the predictor.
const (
	whiteIsZero, blackIsZero, photometricRGB, photometricPalette = 0, 1, 2, 3
	noPredictor, integerPredictor, floatPredictor                = 1, 2, 3
)

// A page is an image cut into blocks, which are strips or tiles.
type page struct {
	width, height           int
	blockWidth, blockHeight int
	offsets, lengths        []uint64
	stored                  uint64 // the sum of the lengths

	bits        int
	element     element // if a sample has whole bytes
	channels    int     // 1 or 3: the samples of a pixel, less its alpha
	interleaved int     // samples of a pixel in one block
	planes      int     // sets of blocks
	palette     palette

	codec        codec
	predictor    int
	whiteIsZero  bool
	noData       []float64
	descriptions []string
	planesOfSTK  int
	sliceBytes   uint64 // from one slice of a contiguous stack to the next
}

// A block is a rectangle of one plane.
type block struct{ plane, top, left, rows, columns int }

func (f *tiffFile) newPage(d directory, maxCells int) (*page, error) {
	p := &page{width: d.number(tagWidth, 0), height: d.number(tagHeight, 0), descriptions: d.descriptions, planesOfSTK: d.planesOfSTK}
	if depth := d.number(tagDepth, 1); depth > 1 {
		return nil, invalid("it is a volume of %d slices (ImageDepth); save the stack with a page for each slice", depth)
	}
	if v, err := strconv.ParseFloat(strings.Trim(d.noData, " \x00"), 64); err == nil {
		p.noData = []float64{v}
	}
	if _, err := CountCells([]int{p.height, p.width}, maxCells); err != nil {
		return nil, err
	}
	for _, read := range []func(directory) error{p.readCoding, p.readSampleType, p.readChannels, p.readBlocks} {
		if err := read(d); err != nil {
			return nil, err
		}
	}
	return p, p.checkBlocks(f)
}

func (p *page) readCoding(d directory) error {
	compression := d.number(tagCompression, 1)
	var known bool
	if p.codec, known = codecs[compression]; !known {
		return invalid("compression %d%s is not supported; save the image plain, or with LZW or deflate", compression, otherCodecs[compression])
	}
	if d.number(tagFillOrder, 1) != 1 {
		return invalid("bytes with their bits reversed (FillOrder 2) are not supported")
	}
	if p.predictor = noPredictor; p.codec.predicts {
		p.predictor = d.number(tagPredictor, noPredictor)
	}
	return nil
}

func (p *page) readSampleType(d directory) error {
	if len(slices.Compact(d.arrays[tagBitsPerSample])) > 1 || len(slices.Compact(d.arrays[tagSampleFormat])) > 1 {
		return invalid("the samples of a pixel differ in type")
	}
	p.bits = d.number(tagBitsPerSample, 1)
	format := d.number(tagSampleFormat, 1)
	kind := map[int]string{1: "u", 2: "i", 3: "f", 4: "u"}[format]
	var whole bool
	p.element, whole = elements[kind+strconv.Itoa(p.bits/8)]
	whole = whole && p.bits%8 == 0
	packed := kind == "u" && (p.bits == 1 || p.bits == 2 || p.bits == 4)
	switch {
	case !whole && !packed:
		return invalid("samples of %d bits in format %d are not supported", p.bits, format)
	case p.predictor < noPredictor || p.predictor > floatPredictor || p.predictor != noPredictor && packed:
		return invalid("predictor %d is not supported for samples of %d bits", p.predictor, p.bits)
	case d.number(tagPhotometric, blackIsZero) == photometricPalette:
		if kind != "u" || p.bits > 16 || len(d.arrays[tagColourMap]) != 3<<p.bits {
			return invalid("the palette does not fit samples of %d bits", p.bits)
		}
		p.palette = tiffPalette(d.arrays[tagColourMap], p.bits)
	}
	return nil
}

// tiffPalette reads all reds, then all greens, then all blues. They have 16
// bits, of which programs with colours of 8 bits fill the upper or the lower.
func tiffPalette(levels []uint64, bits int) palette {
	shift := 0
	if bits <= 8 && slices.Max(levels) > 255 && !slices.ContainsFunc(levels, func(v uint64) bool { return v%256 != 0 && v%257 != 0 }) {
		shift = 8
	}
	p := make(palette, len(levels)/3)
	for i, v := range levels {
		p[i%len(p)][i/len(p)] = uint16(v >> shift)
	}
	return p
}

func (p *page) readChannels(d directory) error {
	samples, photometric := d.number(tagSamplesPerPixel, 1), d.number(tagPhotometric, blackIsZero)
	p.whiteIsZero = photometric == whiteIsZero
	switch photometric {
	case whiteIsZero, blackIsZero, photometricPalette:
		p.channels = 1
	case photometricRGB:
		p.channels = 3
	default:
		return invalid("the colours are neither grey, RGB nor a palette (photometric interpretation %d)", photometric)
	}
	hasAlpha := samples == p.channels+1 && (p.channels == 3 || d.number(tagExtraSamples, 0) != 0)
	if samples != p.channels && !hasAlpha {
		return invalid("a pixel has %d channels; save one of them", samples)
	}
	if p.interleaved, p.planes = samples, 1; d.number(tagPlanar, 1) == 2 {
		p.interleaved, p.planes = 1, samples
	}
	return nil
}

func (p *page) readBlocks(d directory) error {
	if _, tiled := d.arrays[tagTileWidth]; tiled {
		p.blockWidth, p.blockHeight = d.number(tagTileWidth, 0), d.number(tagTileHeight, 0)
		p.offsets, p.lengths = d.arrays[tagTileOffsets], d.arrays[tagTileByteCounts]
	} else {
		p.blockWidth, p.blockHeight = p.width, min(p.height, d.number(tagRowsPerStrip, p.height))
		p.offsets, p.lengths = d.arrays[tagStripOffsets], d.arrays[tagStripByteCounts]
	}
	const largeTile = 4096
	if min(p.blockWidth, p.blockHeight) < 1 || p.blockWidth-p.width > largeTile || p.blockHeight-p.height > largeTile {
		return invalid("blocks of %dx%d pixels do not suit an image of %dx%d", p.blockHeight, p.blockWidth, p.height, p.width)
	}
	if perPlane := p.across() * p.down(); len(p.offsets)/p.planes != perPlane || len(p.offsets)%p.planes != 0 || len(p.lengths) != len(p.offsets) {
		return invalid("the image needs %d strips or tiles, but has %d offsets and %d lengths", perPlane*p.planes, len(p.offsets), len(p.lengths))
	}
	return nil
}

// checkBlocks makes sure that each block is in the file, and long enough for its pixels.
func (p *page) checkBlocks(f *tiffFile) error {
	for i, length := range p.lengths {
		if !f.holds(p.offsets[i], length, 1) {
			return invalid("the file is cut short or damaged: %d bytes of pixels at byte %d lie beyond its %d bytes", length, p.offsets[i], f.size)
		}
		if rows := p.block(i).rows; float64(rows)*float64(p.rowBytes()) > float64(length)*p.codec.maxRatio {
			return invalid("the header promises %dx%d pixels in a block of only %d bytes", rows, p.blockWidth, length)
		}
		if p.stored += length; p.stored > f.size {
			return invalid("the strips or tiles overlap")
		}
	}
	return nil
}

func (p *page) across() int { return (p.width-1)/p.blockWidth + 1 }
func (p *page) down() int   { return (p.height-1)/p.blockHeight + 1 }

func (p *page) rowBytes() int64 {
	return (int64(p.blockWidth)*int64(p.interleaved*p.bits) + 7) / 8
}

func (p *page) block(i int) block {
	across, down := p.across(), p.down()
	top, left := i/across%down*p.blockHeight, i%across*p.blockWidth
	return block{i / across / down, top, left, min(p.blockHeight, p.height-top), min(p.blockWidth, p.width-left)}
}
