package fieldio

import (
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"os"
)

const (
	gzipExtension = ".gz"
	gzipMagic     = "\x1f\x8b\x08"
	headLength    = 32 // enough for any format's magic bytes
	// maxDeflateRatio is the most that a deflate stream can expand: 258 bytes from 2 bits.
	maxDeflateRatio = 1032
	// A gzipped file may hold this many bytes a cell, which is a line of text, and some headers.
	maxBytesPerCell, maxHeaderBytes = 64, 1 << 20
)

// An input is the content of a file, with any gzip undone.
type input struct {
	io.Reader
	io.Closer
	size int64
	head []byte // the first bytes, which Reader has yet to deliver
}

// openInput opens a regular file that is not empty. The caller adds the path to errors.
func openInput(path string, maxCells int) (*input, error) {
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
	in := &input{Closer: file}
	if err := in.start(io.NewSectionReader(file, 0, info.Size()), maxCells); err != nil {
		_ = file.Close()
		return nil, err
	}
	return in, nil
}

func (in *input) start(stored *io.SectionReader, maxCells int) (err error) {
	if in.head, err = io.ReadAll(io.NewSectionReader(stored, 0, headLength)); err != nil {
		return err
	}
	in.Reader, in.size = stored, stored.Size()
	if bytes.HasPrefix(in.head, []byte(gzipMagic)) {
		if err := in.gunzip(stored, maxCells); err != nil {
			return err
		}
	}
	if in.size == 0 {
		return invalid("the file is empty")
	}
	return nil
}

// gunzip passes over the stream once, keeping nothing, to find its true size and
// verify its checksum. Readers can then trust the size as they do a plain file's.
func (in *input) gunzip(stored *io.SectionReader, maxCells int) error {
	limit := maxHeaderBytes + maxBytesPerCell*min(int64(maxCells), math.MaxInt64/(2*maxBytesPerCell))
	stream, err := gzip.NewReader(io.NewSectionReader(stored, 0, stored.Size()))
	if err == nil {
		in.head, err = io.ReadAll(io.LimitReader(stream, headLength))
	}
	if err == nil {
		in.size, err = io.Copy(io.Discard, io.LimitReader(stream, limit))
	}
	if err != nil {
		return invalid("the gzip stream is damaged: %v", err)
	}
	if in.size += int64(len(in.head)); in.size > limit {
		return invalid("it unpacks to more than %d bytes, too much for the limit of %d cells (--max-cells)", limit, maxCells)
	}
	in.Reader = stream
	return stream.Reset(stored)
}

// randomAccess serves the formats that jump about. A gzipped file has to be held
// in memory for them, so it may be no larger than twice the largest field.
func randomAccess(r io.Reader, size int64, maxCells int) (io.ReaderAt, error) {
	if file, ok := r.(io.ReaderAt); ok {
		return file, nil
	}
	if (size-maxHeaderBytes)/16 > int64(maxCells) {
		return nil, invalid("it unpacks to %d bytes, too much for the limit of %d cells (--max-cells)", size, maxCells)
	}
	content := make([]byte, size)
	_, err := io.ReadFull(r, content)
	return bytes.NewReader(content), err
}

// damaged reports the failure of a decoder.
func damaged(err error) error { return invalid("the data are damaged or cut short: %v", err) }
