package textscan

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/matprobe/matprobe/internal/core"
)

const (
	bufferSize = 1 << 16
	longLine   = 1 << 20 // A longer line must keep bringing numbers.
)

// ErrBinary reports content that cannot be text.
var ErrBinary = errors.New("a zero byte: this is not a text file")

// Lines iterates over the lines of a text that are not blank.
type Lines struct {
	// Text is the current line in UTF-8, trimmed. It is valid until Next.
	Text []byte
	// Number counts from 1, blank lines included.
	Number int

	scanner  *bufio.Scanner
	searched int // bytes of an unfinished line that hold no line ending
	err      error
}

// NewLines returns an iterator that stands before the first line.
func NewLines(r io.Reader) *Lines {
	l := &Lines{scanner: bufio.NewScanner(decode(r))}
	l.scanner.Buffer(make([]byte, bufferSize), math.MaxInt)
	l.scanner.Split(l.split)
	return l
}

// Next moves to the next line. When it returns false, see [Lines.Err].
func (l *Lines) Next() bool {
	for l.err == nil && l.scanner.Scan() {
		l.Number++
		if l.err = l.scanner.Err(); l.err != nil {
			return false // The line was cut short.
		}
		if l.Text = bytes.TrimSpace(tidy(l.scanner.Bytes())); len(l.Text) == 0 {
			continue
		}
		if bytes.IndexByte(l.Text, 0) < 0 {
			return true
		}
		l.err = fmt.Errorf("%w: %v: %w", core.ErrInvalid, place{line: l.Number}, ErrBinary)
	}
	if l.err == nil {
		l.err = l.scanner.Err()
	}
	return false
}

// Err returns what stopped Next before the end of the file.
func (l *Lines) Err() error { return l.err }

// Errorf returns an error about the current line.
func (l *Lines) Errorf(format string, args ...any) error {
	return place{line: l.Number}.errorf(format, args...)
}

// split ends a line at LF, CRLF or CR, and looks at each byte once.
func (l *Lines) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := l.searched
	for end < len(data) && data[end] != '\n' && data[end] != '\r' {
		end++
	}
	if end+1 >= len(data) && !atEOF {
		l.searched = end
		if end > longLine && !holdsNumbers(data[end-bufferSize:end]) {
			return 0, nil, place{line: l.Number + 1}.errorf("an overlong line that is not a row of numbers")
		}
		return 0, nil, nil
	}
	l.searched = 0
	switch {
	case len(data) == 0:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return min(end+1, len(data)), data[:end], nil
}

func holdsNumbers(text []byte) bool {
	return bytes.ContainsAny(text, digits) && bytes.ContainsAny(text, " \t,;|")
}

// decode turns UTF-16 and UTF-32 into UTF-8.
func decode(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(4) // A short file is not wide, and a failing one fails again.
	if wide := wideEncoding(head); wide != nil {
		return wide.NewDecoder().Reader(buffered)
	}
	return buffered
}

// wideEncoding goes by the byte-order mark, or else by the zero bytes of ASCII.
func wideEncoding(head []byte) encoding.Encoding {
	switch {
	case len(head) < 4:
		return nil
	case string(head) == "\xff\xfe\x00\x00", string(head) == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case string(head[:2]) == "\xff\xfe", head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case string(head[:2]) == "\xfe\xff", head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// A place is a line and, unless it is 0, a column of cells. Both count from 1.
type place struct{ line, column int }

func (p place) String() string {
	if p.column == 0 {
		return fmt.Sprintf("line %d", p.line)
	}
	return fmt.Sprintf("line %d, column %d", p.line, p.column)
}

func (p place) errorf(format string, args ...any) error {
	return fmt.Errorf("%w: %v: %s", core.ErrInvalid, p, fmt.Sprintf(format, args...))
}

// Quote quotes text from a file for a message, shortened if need be.
func Quote(text []byte) string {
	const most = 40
	if len(text) > most {
		return fmt.Sprintf("%q...", text[:most])
	}
	return fmt.Sprintf("%q", text)
}
