package textscan

import (
	"bytes"
	"regexp"
	"slices"
	"unicode"
)

const (
	maxHeadings = 1000
	punctuation = " \t,;|\""
	indexAdvice = "save the table without labels (in pandas, index=False and header=False)"
)

// A heading is a line of text above the numbers: a title, or the names of columns.
type heading struct {
	line int
	text []byte
}

var (
	label       = regexp.MustCompile(`^[^\PL0OoIl]_?\d+$`) // x1 or V12, but not l2 for 12
	missingMark = regexp.MustCompile(`^(?i:<?n/?a>?|null|none|-|\?|\*+|true|false)$`)
	realWord    = regexp.MustCompile(`\pL\pL`)
)

// startsWithNumber reports whether a line is a row of numbers, be it a faulty one.
func startsWithNumber(line []byte) bool {
	line = bytes.TrimLeft(line, punctuation)
	if end := bytes.IndexAny(line, punctuation); end >= 0 {
		line = line[:end]
	}
	return isNumber(unquote(line))
}

// resemblesNumber reports a number, a mistyped one, or a mark for a missing one.
func resemblesNumber(cell []byte) bool {
	if isNumber(cell) || missingMark.Match(cell) || formulaError.Match(cell) {
		return true
	}
	var letters, figures int
	for _, r := range string(cell) {
		if unicode.IsDigit(r) {
			figures++
		} else if unicode.IsLetter(r) && r != 'e' && r != 'E' {
			letters++
		}
	}
	return figures > 0 && (letters <= 1 && !label.Match(cell) || countDigits(bytes.TrimLeft(cell, "+-.")) > 0 && !bytes.Contains(cell, []byte(" ")))
}

// check refuses a heading that may be a faulty row of a table so wide, or that
// stands above a column of labels.
func (h heading) check(s separator, width int) error {
	var cells, numbers int
	var fault error
	for column, cell := range s.cells(h.text) {
		if cells++; resemblesNumber(cell) {
			numbers++
		}
		if fault == nil && !isNumber(cell) {
			fault = place{h.line, column}.errorf("%s is not a number; if this line is a heading, start it with #", Quote(cell))
		}
		if column == 1 && len(cell) == 0 && s.count(h.text) == width {
			return place{h.line, 1}.errorf("the first column has no name, as for row labels; %s", indexAdvice)
		}
	}
	if 2*numbers >= cells && numbers > 0 && (cells == width || !realWord.Match(h.text)) {
		return fault
	}
	return nil
}

// countsFromZero reports a row that reads 0, 1, 2, ..., as pandas names columns.
func countsFromZero(s separator, row []byte) bool {
	var n Numbers
	for column, cell := range s.cells(row) {
		if v, _ := n.Parse(cell, 1, 1); len(cell) == 0 || countDigits(cell) != len(cell) || v != float64(column-1) {
			return false
		}
	}
	return s.count(row) > 1
}

// counts reports whether every stride-th value goes up by one, from 0 or 1.
func counts(values []float64, stride int) bool {
	if !slices.Contains([]float64{0, 1}, values[0]) {
		return false
	}
	for i := stride; i < len(values); i += stride {
		if values[i] != values[i-stride]+1 {
			return false
		}
	}
	return true
}
