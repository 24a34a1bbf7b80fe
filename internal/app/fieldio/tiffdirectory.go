package fieldio

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
)

// A TIFF file is a chain of directories, one a page. A directory is a list of
// tags, each with an array that lies in its entry if it fits, or else at an
// offset. BigTIFF differs only in having offsets and counts of 8 bytes.
var tiffMagic = []string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}

type tag uint64

const (
	tagSubfileType     tag = 254
	tagWidth           tag = 256
	tagHeight          tag = 257
	tagBitsPerSample   tag = 258
	tagCompression     tag = 259
	tagPhotometric     tag = 262
	tagFillOrder       tag = 266
	tagDescription     tag = 270
	tagStripOffsets    tag = 273
	tagSamplesPerPixel tag = 277
	tagRowsPerStrip    tag = 278
	tagStripByteCounts tag = 279
	tagPlanar          tag = 284
	tagPredictor       tag = 317
	tagColourMap       tag = 320
	tagTileWidth       tag = 322
	tagTileHeight      tag = 323
	tagTileOffsets     tag = 324
	tagTileByteCounts  tag = 325
	tagExtraSamples    tag = 338
	tagSampleFormat    tag = 339
	tagDepth           tag = 32997
	tagPlanesOfSTK     tag = 33629 // MetaMorph's, with an item for each slice
	tagNoData          tag = 42113 // GDAL's, as text
)

var numericTags = []tag{
	tagSubfileType, tagWidth, tagHeight, tagBitsPerSample, tagCompression, tagPhotometric, tagFillOrder,
	tagStripOffsets, tagSamplesPerPixel, tagRowsPerStrip, tagStripByteCounts, tagPlanar, tagPredictor, tagColourMap,
	tagTileWidth, tagTileHeight, tagTileOffsets, tagTileByteCounts, tagExtraSamples, tagSampleFormat, tagDepth,
}

// tagTypeSizes are the sizes of BYTE, ASCII, SHORT, LONG and LONG8.
var tagTypeSizes = map[uint64]uint64{1: 1, 2: 1, 3: 2, 4: 4, 16: 8}

// A directory holds the tags that we use.
type directory struct {
	arrays       map[tag][]uint64
	descriptions []string // tifffile writes its own beside the user's
	noData       string
	planesOfSTK  int
	next         uint64 // the offset of the next directory, or 0
}

// number returns the first value of a tag.
func (d directory) number(t tag, absent int) int {
	if len(d.arrays[t]) == 0 {
		return absent
	}
	return int(min(d.arrays[t][0], math.MaxInt32))
}

type tiffFile struct {
	io.ReaderAt
	size      uint64
	bigEndian bool
	word      uint64 // bytes in an offset
	// budget is how many more bytes of directories may be read. They can overlap
	// or share arrays, which would otherwise take quadratic time and memory.
	budget uint64
	// directories are where they and their arrays start.
	directories []uint64
}

// openTIFF reads the header, and returns the offset of the first directory too.
func openTIFF(r io.ReaderAt, size int64) (*tiffFile, uint64, error) {
	f := &tiffFile{ReaderAt: r, size: uint64(size), word: 4, budget: 2*uint64(size) + maxHeaderBytes}
	magic, err := f.bytesAt(0, 4, 1)
	if err != nil || !slices.Contains(tiffMagic, string(magic)) {
		return nil, 0, invalid("not a TIFF file: it does not start with II* or MM*")
	}
	if f.bigEndian = magic[0] == 'M'; slices.Contains(magic, '+') {
		f.word = 8
	}
	first, err := f.bytesAt(f.word, 1, f.word)
	return f, f.unsigned(first), err
}

// holds tells whether count items of a size fit in the file from an offset on.
func (f *tiffFile) holds(offset, count, size uint64) bool {
	return offset <= f.size && count <= (f.size-offset)/size
}

func (f *tiffFile) bytesAt(offset, count, size uint64) ([]byte, error) {
	if !f.holds(offset, count, size) {
		return nil, invalid("the file is cut short or damaged: a directory points beyond its %d bytes", f.size)
	}
	if count*size > f.budget {
		return nil, invalid("the directories overlap")
	}
	f.budget -= count * size
	f.directories = append(f.directories, offset)
	b := make([]byte, count*size)
	_, err := io.ReadFull(io.NewSectionReader(f, int64(offset), int64(len(b))), b)
	return b, err
}

func (f *tiffFile) unsigned(b []byte) uint64 { return unsigned(b, f.bigEndian) }

// unsigned decodes an integer of up to 8 bytes.
func unsigned(b []byte, bigEndian bool) uint64 {
	var wide [8]byte
	if bigEndian {
		copy(wide[8-len(b):], b)
		return binary.BigEndian.Uint64(wide[:])
	}
	copy(wide[:], b)
	return binary.LittleEndian.Uint64(wide[:])
}

func (f *tiffFile) directoryAt(offset uint64) (directory, error) {
	countSize, entrySize := uint64(2), 4+2*f.word
	if f.word == 8 {
		countSize = 8
	}
	count, err := f.bytesAt(offset, 1, countSize)
	if err != nil {
		return directory{}, err
	}
	entries, err := f.bytesAt(offset+countSize, f.unsigned(count), entrySize)
	if err != nil {
		return directory{}, err
	}
	d := directory{arrays: make(map[tag][]uint64)}
	for entry := range slices.Chunk(entries, int(entrySize)) {
		if err := f.readEntry(&d, entry); err != nil {
			return directory{}, err
		}
	}
	next, err := f.bytesAt(offset+countSize+uint64(len(entries)), 1, f.word)
	d.next = f.unsigned(next)
	return d, err
}

// readEntry reads a tag, a type, a count, and the array or its offset.
func (f *tiffFile) readEntry(d *directory, entry []byte) (err error) {
	t, kind, count, data := tag(f.unsigned(entry[:2])), f.unsigned(entry[2:4]), f.unsigned(entry[4:4+f.word]), entry[4+f.word:]
	size, supported := tagTypeSizes[kind]
	switch {
	case t == tagPlanesOfSTK:
		d.planesOfSTK = int(min(count, math.MaxInt32))
		return nil
	case (t == tagDescription || t == tagNoData) && size == 1:
	case !slices.Contains(numericTags, t):
		return nil
	case !supported:
		return invalid("tag %d has type %d, not an unsigned integer", t, kind)
	}
	if count <= f.word/size {
		data = data[:count*size]
	} else if data, err = f.bytesAt(f.unsigned(data), count, size); err != nil {
		return err
	}
	switch t {
	case tagDescription:
		d.descriptions = append(d.descriptions, string(data))
		return nil
	case tagNoData:
		d.noData = string(data)
		return nil
	}
	array := make([]uint64, 0, count)
	for stored := range slices.Chunk(data, int(size)) {
		array = append(array, f.unsigned(stored))
	}
	d.arrays[t] = array
	return nil
}
