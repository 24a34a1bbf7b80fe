package fieldio

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"golang.org/x/image/tiff/lzw"
)

// A codec is a kind of compression.
type codec struct {
	open     func(*bufio.Reader) (io.Reader, error)
	maxRatio float64 // the most that it can expand
	predicts bool    // it may follow a predictor
	checksum bool
}

var (
	deflateCodec = codec{func(r *bufio.Reader) (io.Reader, error) { return zlib.NewReader(r) }, maxDeflateRatio, true, true}

	// codecs are keyed by the value of the compression tag.
	codecs = map[int]codec{
		1:     {open: func(r *bufio.Reader) (io.Reader, error) { return r, nil }, maxRatio: 1},
		5:     {open: func(r *bufio.Reader) (io.Reader, error) { return lzw.NewReader(r, lzw.MSB, 8), nil }, maxRatio: 4096 * 8 / 12.0, predicts: true},
		8:     deflateCodec,
		32946: deflateCodec,
		32773: {open: func(r *bufio.Reader) (io.Reader, error) { return &packBits{source: r}, nil }, maxRatio: 64},
	}
	otherCodecs = map[int]string{2: " (fax)", 3: " (fax)", 4: " (fax)", 6: " (JPEG)", 7: " (JPEG)", 34925: " (LZMA)", 50000: " (Zstandard)"}
)

// A blockDecoder unpacks blocks a row at a time, and keeps its buffers.
type blockDecoder struct {
	file       *tiffFile
	source     bufio.Reader
	row, spare []byte
	values     []float64 // of our part of the stack
	ours       part
}

// readPage reads the blocks that hold cells of ours, given the page's first cell in the stack.
func (d *blockDecoder) readPage(p *page, first int) error {
	d.row = slices.Grow(d.row[:0], int(p.rowBytes()))[:p.rowBytes()]
	for i := range p.offsets {
		b := p.block(i)
		if b.plane == p.channels { // alpha
			break
		} else if !d.ours.meets(first+b.top*p.width, first+(b.top+b.rows)*p.width) {
			continue
		}
		if err := d.readBlock(p, first, i); err != nil {
			return err
		}
	}
	return nil
}

func (d *blockDecoder) readBlock(p *page, first, i int) error {
	d.source.Reset(io.NewSectionReader(d.file, int64(p.offsets[i]), int64(p.lengths[i])))
	stream, err := p.codec.open(&d.source)
	if err != nil {
		return damaged(err)
	}
	b := p.block(i)
	for y := b.top; y < b.top+b.rows; y++ {
		if _, err := io.ReadFull(stream, d.row); err != nil {
			return damaged(err)
		}
		d.restoreRow(p)
		start := first + y*p.width + b.left
		for lo, hi := range d.ours.runs(start, start+b.columns) {
			if x := p.storeRow(d.ours.among(d.values, lo, hi), d.row, lo-start, b.plane); x >= 0 {
				return notGrey(y, b.left+x)
			}
		}
	}
	if p.codec.checksum { // it comes after the rows that pad a tile
		if _, err := io.CopyN(io.Discard, stream, int64(p.blockHeight-b.rows)*p.rowBytes()+1); err != nil && !errors.Is(err, io.EOF) {
			return damaged(err)
		}
	}
	return nil
}

// restoreRow undoes the predictor, and makes the samples little-endian.
func (d *blockDecoder) restoreRow(p *page) {
	size := p.bits / 8
	if p.predictor == floatPredictor {
		// The row holds differences of bytes: the highest of every sample, then the next.
		accumulate(d.row, 1, p.interleaved)
		d.spare = append(d.spare[:0], d.row...)
		count := len(d.row) / size
		for i, b := range d.spare {
			d.row[i%count*size+size-1-i/count] = b
		}
		return
	}
	if d.file.bigEndian && size > 1 {
		for sample := range slices.Chunk(d.row, size) {
			slices.Reverse(sample)
		}
	}
	if p.predictor == integerPredictor {
		accumulate(d.row, size, p.interleaved)
	}
}

// accumulate adds to each little-endian integer the one lag places before it.
func accumulate(row []byte, size, lag int) {
	var sum [8]byte
	for i := lag * size; i < len(row); i += size {
		binary.LittleEndian.PutUint64(sum[:], unsigned(row[i:][:size], false)+unsigned(row[i-lag*size:][:size], false))
		copy(row[i:], sum[:size])
	}
}

// storeRow keeps the first channel, from some pixel on, and compares the others with it.
// It returns the first pixel at which they differ, or -1.
func (p *page) storeRow(dst []float64, row []byte, from, plane int) int {
	for c := range min(p.interleaved, p.channels) {
		for x := range dst {
			v := p.sample(row, (from+x)*p.interleaved+c)
			if plane+c == 0 {
				dst[x] = v
			} else if math.Float64bits(v) != math.Float64bits(dst[x]) {
				return from + x
			}
		}
	}
	return -1
}

func (p *page) sample(row []byte, i int) float64 {
	if p.bits >= 8 {
		return p.element.decode(row[i*p.element.size:])
	}
	at := i * p.bits
	return float64(row[at/8] << (at % 8) >> (8 - p.bits))
}

// packBits expands runs. A signed byte n ≥ 0 precedes n+1 literal bytes, n > -128
// precedes a byte to repeat 1-n times, and -128 means nothing.
type packBits struct {
	source  *bufio.Reader
	run     [128]byte
	pending []byte
}

func (p *packBits) Read(dst []byte) (int, error) {
	for len(p.pending) == 0 {
		if err := p.nextRun(); err != nil {
			return 0, err
		}
	}
	n := copy(dst, p.pending)
	p.pending = p.pending[n:]
	return n, nil
}

func (p *packBits) nextRun() error {
	code, err := p.source.ReadByte()
	n := int(int8(code))
	if err != nil || n == -128 {
		return err
	}
	if n >= 0 {
		p.pending = p.run[:n+1]
		_, err := io.ReadFull(p.source, p.pending)
		return err
	}
	value, err := p.source.ReadByte()
	p.pending = p.run[:1-n]
	for i := range p.pending {
		p.pending[i] = value
	}
	return err
}
