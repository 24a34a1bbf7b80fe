package textscan

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/matprobe/matprobe/internal/app/memory"
	"github.com/matprobe/matprobe/internal/core"
)

const (
	bufferSize = 1 << 16
	longLine   = 1 << 20 // A longer line must keep bringing numbers.

	// Compression makes text with no numbers nearly free, so there is an allowance for it, in
	// bytes. Each row adds to it, and a comment costs more than its length, as it takes longer.
	idleAllowance, idlePerRow, commentCost = 1 << 28, 1 << 10, 64
)

// ErrBinary reports content that cannot be text.
var ErrBinary = errors.New("a zero byte: this is not a text file")

// ErrIdle reports text that goes on and on without numbers.
var ErrIdle = errors.New("the text so far is nearly all blank lines or comments, with next to no numbers")

// Lines iterates over the lines of a text that are not blank.
type Lines struct {
	// Text is the current line in UTF-8, trimmed. It is valid until Next.
	Text []byte
	// Number counts from 1, blank lines included.
	Number int

	scanner  *bufio.Scanner
	searched int // bytes of an unfinished line that hold no line ending
	idle     int // what has been spent of the allowance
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
		l.idle += len(l.scanner.Bytes()) + commentCost
		if l.err = l.scanner.Err(); l.err != nil {
			return false // The line was cut short.
		}
		if l.Text = bytes.TrimSpace(tidy(l.scanner.Bytes())); len(l.Text) == 0 {
			continue
		}
		if mayBeRow(l.Text) {
			l.idle -= len(l.scanner.Bytes()) + commentCost + idlePerRow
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

// mayBeRow looks only at how a line starts.
func mayBeRow(line []byte) bool {
	if countDigits(line[:1]) > 0 {
		return true
	}
	if line = bytes.TrimLeft(line, punctuation); len(line) > 1 && (line[0] == '-' || line[0] == '+') {
		line = line[1:]
	}
	start := line[:min(len(line), 3)]
	return countDigits(bytes.TrimLeft(start, ".'")) > 0 || bytes.EqualFold(start, []byte("nan")) || bytes.EqualFold(start, []byte("inf"))
}

// split passes over empty lines, at far less cost than the scanner would, and takes the next.
func (l *Lines) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	if l.idle > idleAllowance {
		return 0, nil, fmt.Errorf("%w: %v: %w", core.ErrInvalid, place{line: l.Number}, ErrIdle)
	}
	empty, lines := 0, 0
	for ; empty < len(data); empty++ {
		if c := data[empty]; c == '\n' {
			lines++
		} else if c != '\r' || empty+1 == len(data) || data[empty+1] != '\n' {
			break
		}
	}
	if empty > 0 {
		l.Number, l.idle, l.searched = l.Number+lines, l.idle+2*empty, 0
	}
	advance, line, err = l.splitLine(data[empty:], atEOF)
	return empty + advance, line, err
}

// splitLine ends a line at LF, CRLF or CR, and looks at each byte once.
func (l *Lines) splitLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := l.searched
	for end < len(data) && data[end] != '\n' && data[end] != '\r' {
		end++
	}
	if end+1 >= len(data) && !atEOF {
		l.searched = end
		if end > longLine && !holdsNumbers(data[end-bufferSize:end]) {
			return 0, nil, place{line: l.Number + 1}.errorf("an overlong line that is not a row of numbers")
		}
		if len(data) == cap(data) { // The scanner is about to double its buffer.
			err = memory.CheckMore("reading so long a line", 2*float64(len(data)))
		}
		return 0, nil, err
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
