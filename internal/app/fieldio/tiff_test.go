package fieldio

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"image"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/image/tiff"

	"github.com/matprobe/matprobe/internal/core"
)

type tags = map[tag][]uint32

// A testPage has blocks that buildTIFF stores and lists, unless its tags list others.
type testPage struct {
	tags   tags
	blocks []string
}

// ascii returns the values of a tag of type ASCII.
func ascii(s string) (values []uint32) {
	for _, c := range []byte(s + "\x00\x00\x00\x00") {
		values = append(values, uint32(c))
	}
	return values
}

func greyPage(height, width, bits uint32, more tags, blocks ...string) testPage {
	all := tags{tagHeight: {height}, tagWidth: {width}, tagBitsPerSample: {bits}}
	maps.Copy(all, more)
	return testPage{all, blocks}
}

func buildTIFF(bigEndian bool, pages ...testPage) []byte {
	file, order := []byte("II*\x00"), binary.AppendByteOrder(binary.LittleEndian)
	if bigEndian {
		file, order = []byte("MM\x00*"), binary.BigEndian
	}
	for _, p := range pages {
		var data, entries []byte
		here := func() uint32 { return uint32(len(file) + 4 + len(data)) }
		offsets, lengths := tagStripOffsets, tagStripByteCounts
		if p.tags[tagTileWidth] != nil {
			offsets, lengths = tagTileOffsets, tagTileByteCounts
		}
		all := tags{}
		for _, b := range p.blocks {
			all[offsets], all[lengths] = append(all[offsets], here()), append(all[lengths], uint32(len(b)))
			data = append(data, b...)
		}
		maps.Copy(all, p.tags)
		for _, t := range slices.Sorted(maps.Keys(all)) {
			value, kind := all[t][0], uint16(4)
			if t == tagDescription || t == tagNoData {
				value, kind = here(), 2
				for _, v := range all[t] {
					data = append(data, byte(v))
				}
			} else if len(all[t]) > 1 {
				value = here()
				for _, v := range all[t] {
					data = order.AppendUint32(data, v)
				}
			}
			entries = order.AppendUint16(order.AppendUint16(entries, uint16(t)), kind)
			entries = order.AppendUint32(order.AppendUint32(entries, uint32(len(all[t]))), value)
		}
		file = append(order.AppendUint16(append(order.AppendUint32(file, here()), data...), uint16(len(all))), entries...)
	}
	return order.AppendUint32(file, 0)
}

func deflated(data string) string {
	var b bytes.Buffer
	w := zlib.NewWriter(&b)
	_, _ = w.Write([]byte(data))
	_ = w.Close()
	return b.String()
}

var tiffForms = map[string]struct {
	file []byte
	want Field
}{
	"a stack and its thumbnail": {
		buildTIFF(false, greyPage(1, 2, 8, nil, "\x01\x02"), greyPage(1, 1, 8, tags{tagSubfileType: {1}}, "\x09"), greyPage(1, 2, 8, nil, "\x03\xff")),
		fieldOf([]int{2, 1, 2}, 1, 2, 3, 255),
	},
	"one bit, not inverted": {
		buildTIFF(false, greyPage(2, 3, 1, tags{tagPhotometric: {whiteIsZero}}, "\xa0\x60")),
		fieldOf([]int{2, 3}, 1, 0, 1, 0, 1, 1),
	},
	"big-endian signed strips": {
		buildTIFF(true, greyPage(3, 1, 16, tags{tagRowsPerStrip: {2}, tagSampleFormat: {2}}, "\x01\x00\xff\xfe", "\x00\x07")),
		fieldOf([]int{3, 1}, 256, -2, 7),
	},
	"padded tiles": {
		buildTIFF(false, greyPage(3, 3, 8, tags{tagTileWidth: {2}, tagTileHeight: {2}}, "\x00\x01\x03\x04", "\x02.\x05.", "\x06\x07..", "\x08...")),
		fieldOf([]int{3, 3}, ramp(9)...),
	},
	"PackBits": {
		buildTIFF(false, greyPage(1, 5, 8, tags{tagCompression: {32773}}, "\xfe\x07\x80\x01\x01\x02")),
		fieldOf([]int{1, 5}, 7, 7, 7, 1, 2),
	},
	"LZW": { // the 9-bit codes for clear, 7, the pair 7 7, and the end
		buildTIFF(false, greyPage(1, 3, 8, tags{tagCompression: {5}}, "\x80\x01\xe0\x50\x10")),
		fieldOf([]int{1, 3}, 7, 7, 7),
	},
	"a predictor that carries": {
		buildTIFF(true, greyPage(1, 3, 16, tags{tagCompression: {8}, tagPredictor: {2}}, deflated("\x00\xff\x00\x01\xff\xfe"))),
		fieldOf([]int{1, 3}, 255, 256, 254),
	},
	"predicted floats": {
		buildTIFF(false, greyPage(1, 2, 32, tags{tagCompression: {8}, tagPredictor: {3}, tagSampleFormat: {3}}, deflated("\x3f\x81\xc0\xa0\xe0\x00\x00\x00"))),
		fieldOf([]int{1, 2}, 1, -2.5),
	},
	"planes of grey": {
		buildTIFF(false, greyPage(1, 2, 8, tags{tagPhotometric: {2}, tagSamplesPerPixel: {4}, tagPlanar: {2}}, "\x05\x06", "\x05\x06", "\x05\x06", "\xff\xff")),
		fieldOf([]int{1, 2}, 5, 6),
	},
	"a palette of greys": {
		buildTIFF(false, greyPage(1, 2, 1, tags{tagPhotometric: {3}, tagColourMap: {0, 65535, 0, 65535, 0, 65535}}, "\x80")),
		fieldOf([]int{1, 2}, 255, 0),
	},
	"BigTIFF": {
		bigTIFF(map[tag]uint64{tagWidth: 2, tagHeight: 1, tagBitsPerSample: 8, tagStripOffsets: 0, tagStripByteCounts: 2}),
		fieldOf([]int{1, 2}, 'I', 'I'),
	},
}

func bigTIFF(numbers map[tag]uint64) []byte {
	le := binary.LittleEndian
	file := le.AppendUint64(le.AppendUint64([]byte("II+\x00\x08\x00\x00\x00"), 16), uint64(len(numbers)))
	for _, t := range slices.Sorted(maps.Keys(numbers)) {
		file = le.AppendUint64(le.AppendUint64(le.AppendUint16(le.AppendUint16(file, uint16(t)), 16), 1), numbers[t])
	}
	return le.AppendUint64(file, 0)
}

func TestTIFFForms(t *testing.T) {
	for name, form := range tiffForms {
		got, err := readBytes(readTIFF, form.file)
		require.NoError(t, err, name)
		assert.Equal(t, form.want, got, name)
		for n := range form.file {
			_, err := readBytes(readTIFF, form.file[:n])
			assert.ErrorIs(t, err, core.ErrInvalid, "%s, cut to %d bytes", name, n)
		}
	}
}

func TestTIFFFromAnotherEncoder(t *testing.T) {
	for name, p := range testPictures() {
		for _, compression := range []tiff.CompressionType{tiff.Uncompressed, tiff.Deflate} {
			got, err := readBytes(readTIFF, encodeTIFF(t, p.picture, compression))
			require.NoError(t, err, name)
			assert.Equal(t, p.want, got, name)
		}
	}
	_, err := readBytes(readTIFF, encodeTIFF(t, colouredPicture(), tiff.Deflate))
	assert.ErrorContains(t, err, "row 1, column 2 is coloured")
}

func encodeTIFF(t *testing.T, picture image.Image, compression tiff.CompressionType) []byte {
	t.Helper()
	var file bytes.Buffer
	require.NoError(t, tiff.Encode(&file, picture, &tiff.Options{Compression: compression}))
	return file.Bytes()
}

func TestBadTIFFsNameTheCause(t *testing.T) {
	dot := func(more tags) testPage { return greyPage(1, 1, 8, more, "\x01") }
	loop := buildTIFF(false, dot(nil))
	copy(loop[len(loop)-4:], loop[4:8])
	altered := []byte(deflated("ab"))
	altered[len(altered)-1]++
	labels := func(red uint32) testPage {
		return greyPage(1, 1, 1, tags{tagPhotometric: {3}, tagColourMap: {red, 0, 0, 0, 0, 0}}, "\x00")
	}
	for cause, file := range map[string][]byte{
		"loops":            loop,
		"no pages":         buildTIFF(false),
		"page 1 is 1x2":    buildTIFF(false, dot(nil), greyPage(1, 2, 8, nil, "ab")),
		"another type":     buildTIFF(false, dot(nil), greyPage(1, 1, 16, nil, "ab")),
		"other colours":    buildTIFF(false, labels(1), labels(2)),
		"--max-cells":      buildTIFF(false, greyPage(math.MaxUint32, math.MaxUint32, 8, nil, "a")),
		"only 1 bytes":     buildTIFF(false, greyPage(1000, 1000, 8, tags{tagCompression: {8}}, "a")),
		"(JPEG)":           buildTIFF(false, dot(tags{tagCompression: {7}})),
		"12 bits":          buildTIFF(false, dot(tags{tagBitsPerSample: {12}})),
		"2 channels":       buildTIFF(false, dot(tags{tagSamplesPerPixel: {2}})),
		"palette does not": buildTIFF(false, dot(tags{tagPhotometric: {3}})),
		"do not suit":      buildTIFF(false, dot(tags{tagTileWidth: {1 << 30}, tagTileHeight: {1}})),
		"needs 2 strips":   buildTIFF(false, dot(tags{tagHeight: {2}, tagRowsPerStrip: {1}})),
		"overlap":          buildTIFF(false, dot(tags{tagHeight: {2}, tagRowsPerStrip: {1}, tagStripOffsets: {0, 0}, tagStripByteCounts: {99, 99}})),
		"checksum":         buildTIFF(false, greyPage(1, 2, 8, tags{tagCompression: {8}}, string(altered))),
	} {
		_, err := readBytes(readTIFF, file)
		assert.ErrorContains(t, err, cause)
	}
}

func FuzzTIFF(f *testing.F) {
	for _, form := range tiffForms {
		f.Add(form.file)
	}
	for _, c := range declaredStacks {
		f.Add(c.file)
	}
	fuzzReader(f, readTIFF)
}
