package vtk

import (
	"bufio"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strconv"
)

const zlibCompressor = "vtkZLibDataCompressor"

// IsText reports values that are written out, which [File.Text] gives, and not [File.Bytes].
func (p Piece) IsText() bool { return p.attributes["format"] == "ascii" }

// Expansion is the most bytes of values that a byte of the file can stand for, which is deflate's if it is compressed.
func (f *File) Expansion() float64 {
	if f.compressor != "" {
		return 1032
	}
	return 1
}

// Text returns the values of a piece with blanks between them.
func (f *File) Text(p Piece) io.Reader {
	if p.inline == 0 {
		return io.MultiReader()
	}
	return &untilTag{source: f.from(p.inline)}
}

// Bytes returns the binary values of a piece, which must take size bytes. Reading on to the end verifies any checksum.
func (f *File) Bytes(p Piece, size int64) (io.Reader, error) {
	r, err := f.stored(p)
	if err != nil {
		return nil, err
	}
	if f.compressor != "" && f.compressor != zlibCompressor {
		return nil, invalid("%.40s is not supported; save the image with zlib, or with no compression", f.compressor)
	}
	count, err := f.readWord(r) // of bytes, or of compressed blocks
	if err != nil {
		return nil, err
	} else if f.compressor != "" {
		return f.blocks(r, count, size)
	} else if count != uint64(size) {
		return nil, invalid("the extent needs %d bytes of values, but the array has %d", size, count)
	}
	return io.LimitReader(r, size), nil
}

func (f *File) stored(p Piece) (io.Reader, error) {
	switch p.attributes["format"] {
	case "binary":
		return &base64Reader{source: bufio.NewReader(f.Text(p))}, nil
	case "appended":
		offset, err := strconv.ParseInt(p.attributes["offset"], 10, 64)
		if err != nil || f.appended == 0 || offset < 0 || offset > f.content.Size() {
			return nil, invalid("the file is cut short or damaged: it has no appended data at the offset %.20q", p.attributes["offset"])
		}
		if f.base64 {
			return &base64Reader{source: bufio.NewReader(&untilTag{source: f.from(f.appended + offset)})}, nil
		}
		return bufio.NewReader(f.from(f.appended + offset)), nil
	}
	return nil, invalid("the format %.20q is not one of ascii, binary and appended", p.attributes["format"])
}

func (f *File) readWord(r io.Reader) (uint64, error) {
	var word [8]byte
	if _, err := io.ReadFull(r, word[:f.word]); err != nil {
		return 0, invalid("the header of the array is damaged or cut short: %v", err)
	}
	if f.BigEndian {
		slices.Reverse(word[:f.word])
	}
	return binary.LittleEndian.Uint64(word[:]), nil
}

// blocks reads the rest of the header: the size of a block, that of the last if it is less, and the stored size of each.
func (f *File) blocks(r io.Reader, count uint64, size int64) (io.Reader, error) {
	if count == 0 || count > uint64(min(size, f.content.Size()/int64(f.word))) {
		return nil, invalid("the array claims %d compressed blocks for %d bytes", count, size)
	}
	var header []uint64
	for range 2 + count {
		word, err := f.readWord(r)
		if err != nil {
			return nil, err
		}
		header = append(header, word)
	}
	if total := float64(count-1)*float64(header[0]) + float64(cmp.Or(header[1], header[0])); total != float64(size) {
		return nil, invalid("the extent needs %d bytes of values, but the array has %.0f", size, total)
	}
	return &blockReader{source: r, lengths: header[2:]}, nil
}

// A blockReader inflates one block after another.
type blockReader struct {
	source  io.Reader
	lengths []uint64
	stored  bufio.Reader
	block   io.Reader // nil between blocks
	zlib    io.ReadCloser
}

func (b *blockReader) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		if b.block == nil {
			if err := b.next(); err != nil {
				return 0, err
			}
		}
		if n, err = b.block.Read(p); errors.Is(err, io.EOF) {
			b.block = nil
			_, err = io.Copy(io.Discard, &b.stored)
		}
	}
	return n, err
}

func (b *blockReader) next() (err error) {
	if len(b.lengths) == 0 {
		return io.EOF
	}
	b.stored.Reset(io.LimitReader(b.source, int64(b.lengths[0])))
	if old, ok := b.zlib.(zlib.Resetter); ok {
		err = old.Reset(&b.stored, nil)
	} else {
		b.zlib, err = zlib.NewReader(&b.stored)
	}
	if err == nil {
		b.block, b.lengths = b.zlib, b.lengths[1:]
	}
	return err
}

// untilTag ends a stream at the next tag.
type untilTag struct {
	source io.Reader
	ended  bool
}

func (u *untilTag) Read(p []byte) (int, error) {
	if u.ended {
		return 0, io.EOF
	}
	n, err := u.source.Read(p)
	if end := slices.Index(p[:n], '<'); end >= 0 {
		u.ended = true
		return end, io.EOF
	}
	return n, err
}
