package textscan

import (
	"bytes"
	"slices"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/width"
)

const (
	digits  = "0123456789"
	noBreak = "\u00a0"
	endMark = 0x1a // DOS ends a file with Ctrl-Z.
)

// tidy puts ASCII in place of typographic spaces, signs and quotes. A line that
// is not UTF-8 is taken for Windows-1252: code pages agree on the digits.
func tidy(line []byte) []byte {
	if !slices.ContainsFunc(line, func(c byte) bool { return c >= utf8.RuneSelf || c == endMark }) {
		return line
	}
	if !utf8.Valid(line) {
		line, _ = charmap.Windows1252.NewDecoder().Bytes(line) // Every byte decodes.
	}
	line = bytes.Map(plainRune, width.Fold.Bytes(line))
	// A non-breaking space stays only where it may group thousands.
	plain := make([]byte, 0, len(line))
	for {
		before, after, found := bytes.Cut(line, []byte(noBreak))
		if plain, line = append(plain, before...), after; !found {
			return plain
		}
		if endsInGroup(before) && countDigits(after) == 3 {
			plain = append(plain, noBreak...)
		} else {
			plain = append(plain, ' ')
		}
	}
}

func plainRune(r rune) rune {
	switch {
	case r == endMark, unicode.Is(unicode.Cf, r): // byte-order marks and zero-width characters
		return -1
	case r == '\u2212', '\u2010' <= r && r <= '\u2013':
		return '-'
	case '\u201c' <= r && r <= '\u201e':
		return '"'
	case r == '\u2018', r == '\u2019':
		return '\''
	case r >= utf8.RuneSelf && unicode.IsSpace(r):
		return '\u00a0'
	}
	return r
}

// endsInGroup reports whether text ends in one to three digits that are no fraction.
func endsInGroup(text []byte) bool {
	rest := bytes.TrimRight(text, digits)
	n := len(text) - len(rest)
	return 1 <= n && n <= 3 && !bytes.HasSuffix(rest, []byte("."))
}

// countDigits returns the number of digits that text starts with.
func countDigits(text []byte) int {
	for i, c := range text {
		if c < '0' || c > '9' {
			return i
		}
	}
	return len(text)
}

// Uncomment returns a trimmed line without its comment. A comment is a line that
// starts with #, %, !, // or "--", or the rest of a line from a blank and
// #, !, //, or % and a word.
func Uncomment(line []byte) []byte {
	if rest, ok := bytes.CutPrefix(line, []byte("--")); ok && countDigits(rest) == 0 {
		return nil
	}
	line = closeUpMark(line)
	for i, c := range line {
		if c > '/' || c != '#' && c != '%' && c != '!' && c != '/' {
			continue
		}
		rest := line[i:]
		switch {
		case i > 0 && !isBlank(line[i-1]) && string(line[:i]) != `"`:
		case c == '/' && !bytes.HasPrefix(rest, []byte("//")):
		case c == '%' && i > 0 && !startsWithWord(rest[1:min(len(rest), 16)]): // a percentage
		case startsWithError(rest), i > 1 && startsWithOverflow(rest):
		case i == 1: // A spreadsheet has quoted the comment.
			return nil
		default:
			return bytes.TrimSpace(line[:i])
		}
	}
	return line
}

func startsWithWord(text []byte) bool {
	r, _ := utf8.DecodeRune(bytes.TrimLeft(text, " %"))
	return unicode.IsLetter(r)
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// Word splits off the first word of a trimmed line.
func Word(line []byte) (word, rest []byte) {
	end := 0
	for end < len(line) && !isBlank(line[end]) {
		end++
	}
	next := end
	for next < len(line) && isBlank(line[next]) {
		next++
	}
	return line[:end], line[next:]
}
