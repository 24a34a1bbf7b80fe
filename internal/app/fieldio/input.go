package fieldio

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"

	"github.com/matprobe/matprobe/internal/app/fieldio/foreign"
	"github.com/matprobe/matprobe/internal/app/memory"
)

const (
	gzipExtension, bzip2Extension = ".gz", ".bz2"
	gzipMagic                     = "\x1f\x8b\x08"
	// maxDeflateRatio is the most that a deflate stream can expand: 258 bytes from 2 bits.
	maxDeflateRatio = 1032
	// A compressed file may hold some headers, and for each cell a line of text or twice a float64.
	maxHeaderBytes, maxTextPerCell, maxBinaryPerCell = 1 << 20, 64, 16
)

// bzip2Magic is followed by that of a block, or of the end.
var bzip2Magic = regexp.MustCompile(`^BZh[1-9](1AY&SY|\x17rE8P)`)

// errPacking marks a fault in the compressed stream, which no other reader would get past either.
var errPacking = errors.New("cannot be unpacked")

// An input is a file, which can be read any number of times with its compression undone.
type input struct {
	io.Closer
	name    string
	stored  *io.SectionReader
	packing string // "gzip", "bzip2" or ""
	head    []byte // the first bytes of the content
}

// openInput opens a regular file that is not empty. The caller adds the path to errors.
func openInput(path string) (*input, error) {
	info, err := os.Stat(path) // before Open, which would wait for the other end of a pipe
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, invalid("a directory, not a regular file")
	case !info.Mode().IsRegular():
		return nil, invalid("a pipe or a device, not a regular file; save its content to a file first")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	in, err := newInput(path, file, info.Size())
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	in.Closer = file
	return in, nil
}

func newInput(name string, content io.ReaderAt, size int64) (in *input, err error) {
	in = &input{Closer: io.NopCloser(nil), name: name, stored: io.NewSectionReader(content, 0, size)}
	if in.head, err = io.ReadAll(io.NewSectionReader(in.stored, 0, foreign.HeadLength)); err != nil {
		return nil, err
	}
	if bytes.HasPrefix(in.head, []byte(gzipMagic)) {
		in.packing = "gzip"
	} else if bzip2Magic.Match(in.head) {
		in.packing = "bzip2"
	}
	if in.packing != "" {
		r, _, err := in.streamed(1)
		if err == nil {
			in.head, err = io.ReadAll(io.LimitReader(r, foreign.HeadLength))
		}
		if err != nil {
			return nil, err
		}
	}
	if len(in.head) == 0 {
		return nil, invalid("the file is empty")
	}
	return in, nil
}

// streamed returns the content, and a bound on its size. It serves text, which is read to its end or to its first fault.
func (in *input) streamed(maxCells int) (io.Reader, int64, error) {
	return in.unpacked(maxCells, maxTextPerCell)
}

// measured returns the content and its size. For that a compressed file is passed over once, which also verifies its checksum.
func (in *input) measured(maxCells int) (io.Reader, int64, error) {
	r, size, err := in.unpacked(maxCells, maxBinaryPerCell)
	if in.packing == "" || err != nil {
		return r, size, err
	}
	if size, err = io.Copy(io.Discard, r); err != nil {
		return nil, 0, err
	}
	r, _, err = in.unpacked(maxCells, maxBinaryPerCell)
	return r, size, err
}

func unpackLimit(maxCells int, bytesPerCell int64) int64 {
	return maxHeaderBytes + bytesPerCell*min(int64(maxCells), math.MaxInt64/(2*bytesPerCell))
}

func (in *input) unpacked(maxCells int, bytesPerCell int64) (_ io.Reader, most int64, err error) {
	stored := io.NewSectionReader(in.stored, 0, in.stored.Size())
	u := &unpacker{packing: in.packing, maxCells: maxCells, limit: unpackLimit(maxCells, bytesPerCell)}
	switch in.packing {
	case "gzip":
		if u.stream, err = gzip.NewReader(stored); err != nil {
			return nil, 0, u.damaged(err)
		}
		return u, min(u.limit, maxDeflateRatio*stored.Size()), nil
	case "bzip2":
		u.stream = bzip2.NewReader(bufio.NewReader(stored))
		return u, u.limit, nil
	}
	return stored, stored.Size(), nil
}

// An unpacker keeps a stream within a limit, and words its errors.
type unpacker struct {
	stream      io.Reader
	packing     string
	maxCells    int
	limit, done int64
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.stream.Read(p)
	if u.done += int64(n); u.done > u.limit {
		return 0, fmt.Errorf("it %w: %w", errPacking, invalid("it holds more than %d bytes, too much for %d cells (--max-cells, or --shape if it is raw)", u.limit, u.maxCells))
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = u.damaged(err)
	}
	return n, err
}

func (u *unpacker) damaged(err error) error {
	return fmt.Errorf("it %w: %w", errPacking, invalid("the %s stream is damaged: %v", u.packing, err))
}

// randomAccess serves the formats that jump about. A compressed file has to be held in memory for them.
func randomAccess(r io.Reader, size int64) (io.ReaderAt, error) {
	if file, ok := r.(io.ReaderAt); ok {
		return file, nil
	}
	if err := memory.CheckMore("unpacking it", float64(size)); err != nil {
		return nil, err
	}
	content := make([]byte, size)
	if _, err := io.ReadFull(r, content); err != nil {
		return nil, damaged(err)
	}
	return bytes.NewReader(content), nil
}

// damaged reports the failure of a decoder.
func damaged(err error) error { return invalid("the data are damaged or cut short: %v", err) }
