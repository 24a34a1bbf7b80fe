package textscan

import (
	"bytes"
	"iter"
)

// A separator divides a line into cells.
type separator byte

// blanks stands for any run of spaces and tabs.
const blanks separator = ' '

// separatorOf chooses the separator from the first row of numbers.
func separatorOf(row []byte) separator {
	for _, s := range []separator{';', '|'} {
		if s.index(row) >= 0 {
			return s
		}
	}
	// Cells with blanks in them show that a separator is the wrong one, as in 1,5 2,5.
	for _, s := range []separator{',', '\t'} {
		if s.index(row) >= 0 && !s.leavesBlanks(row) {
			return s
		}
	}
	return blanks
}

func (s separator) leavesBlanks(row []byte) bool {
	for _, cell := range s.cells(row) {
		if bytes.ContainsAny(cell, " \t") && (s == ',' || !isNumber(cell)) {
			return true
		}
	}
	return false
}

// index returns the place of the first separator outside quotes, or -1.
func (s separator) index(line []byte) int {
	quoted := false
	for i, c := range line {
		if c == '"' {
			quoted = !quoted
		} else if !quoted && (c == byte(s) || c == '\t' && s == blanks) {
			return i
		}
	}
	return -1
}

// cells yields the column and the bare text of each cell, short of trailing empty ones.
func (s separator) cells(line []byte) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		rest := s.trimEnd(line)
		for column := 1; len(rest) > 0; column++ {
			cell := rest
			if i := s.index(rest); i < 0 {
				rest = nil
			} else if cell, rest = rest[:i], rest[i+1:]; s == blanks {
				rest = bytes.TrimSpace(rest)
			}
			if !yield(column, unquote(bytes.TrimSpace(cell))) {
				return
			}
		}
	}
}

func (s separator) trimEnd(line []byte) []byte {
	for n := len(line); n > 0; n = len(line) {
		switch c := line[n-1]; {
		case c == byte(s), isBlank(c):
			line = line[:n-1]
		case n > 2 && line[n-3] == byte(s) && string(line[n-2:]) == `""`:
			line = line[:n-3]
		default:
			return line
		}
	}
	return line
}

func (s separator) count(line []byte) (cells int) {
	for range s.cells(line) {
		cells++
	}
	return cells
}

func unquote(cell []byte) []byte {
	if n := len(cell); n >= 2 && cell[0] == cell[n-1] && (cell[0] == '"' || cell[0] == '\'') {
		return bytes.TrimSpace(cell[1 : n-1])
	}
	return cell
}
