package textscan

import (
	"bytes"
	"fmt"
	"regexp"
	"unicode"

	"github.com/matprobe/matprobe/internal/core"
)

const (
	maxHeadings = 1000
	punctuation = " \t,;|\""
	emptyCell   = `""` // how CSV writers mark an empty cell that is alone on its line
	indexAdvice = "save the table without labels (in pandas, index=False and header=False)"
)

// ErrMatrixMarket reports the banner of that format in place of a table.
var ErrMatrixMarket = fmt.Errorf("%w: this is a Matrix Market file", core.ErrInvalid)

// A heading is a line of text above the numbers: a title, or the names of columns.
type heading struct {
	line int
	text []byte
}

var (
	label       = regexp.MustCompile(`^[^\PL0OoIl]_?\d+$`) // x1 or V12, but not l2 for 12
	missingMark = regexp.MustCompile(`^(?i:<?n[/.]?[ad]\.?>?|null|none|nil|missing|nodata|error|-|\?|\*+|true|false)$`)
	dateOrTime  = regexp.MustCompile(`^\d+([-/:]\d+){2}`)
	keywordRow  = regexp.MustCompile(`^[A-Z]\w*(\s+(\d+\*)?[-+.\d][-+.\deEdD]*)+$`) // PERMX 3*0.5 1.5
	gridRow     = regexp.MustCompile(`^(DIMENS|SPECGRID)\s+\d`)
	realWord    = regexp.MustCompile(`\pL\pL`)
)

// readHeadings moves to the first row of numbers.
func (t *tableReader) readHeadings() error {
	empty := 0 // the line of an empty cell below the last heading
	for len(t.headings) < maxHeadings && t.lines.Next() {
		if bytes.HasPrefix(bytes.ToLower(t.lines.Text[:min(14, len(t.lines.Text))]), []byte("%%matrixmarket")) {
			return ErrMatrixMarket
		}
		if shape, count := DeclaredShape(t.lines.Text); shape != nil {
			t.declared, t.Count, t.declarer = shape, count, "its comment"
		}
		if t.row, t.line = t.content(), t.lines.Number; t.row == nil {
			t.lastComment = append(t.lastComment[:0], t.lines.Text...)
			continue
		}
		switch {
		case string(t.row) == emptyCell:
			empty = t.line
		case !startsWithNumber(t.row):
			t.headings, empty = append(t.headings, heading{t.line, bytes.Clone(t.row)}), 0
		case empty > 0:
			return place{empty, 1}.errorf("an empty cell")
		default:
			return t.takeRasterHeader()
		}
	}
	if err := t.lines.Err(); err != nil {
		return err
	}
	if len(t.headings) == 0 {
		return fmt.Errorf("%w: the file holds no numbers", core.ErrInvalid)
	}
	last := t.headings[len(t.headings)-1]
	return place{line: last.line}.errorf("%s is not a row of numbers, nor is any line above it", Quote(last.text))
}

// checkHeadings compares the headings with the first row of numbers.
func (t *tableReader) checkHeadings() error {
	for i, h := range t.headings {
		if err := h.check(t.separator, t.width); err != nil {
			return err
		}
		// "about 1.5" may be the first value of a column, while "Layer 85" on top is a title.
		if _, last := Word(h.text); t.width == 1 && isNumber(last) && (i > 0 || countDigits(last) < len(last)) {
			return h.notNumber(h.text, 1)
		}
	}
	if len(t.headings) > 0 && t.separator != blanks {
		names := t.separator.count(t.headings[len(t.headings)-1].text)
		if names > t.width && names == bytes.Count(t.row, []byte{byte(t.separator)})+1 {
			return place{t.first, t.width + 1}.errorf("an empty cell, in a column that has a name")
		}
	}
	return nil
}

func (h heading) notNumber(cell []byte, column int) error {
	return place{h.line, column}.errorf("%s is not a number; if this line is a heading, start it with #", Quote(cell))
}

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
	if isMissingOrNumber(cell) {
		return true
	}
	if dateOrTime.Match(cell) {
		return false
	}
	var letters, figures int
	for _, r := range string(cell) {
		if unicode.IsDigit(r) {
			figures++
		} else if unicode.IsLetter(r) && r != 'e' && r != 'E' {
			letters++
		}
	}
	hasUnit := countDigits(bytes.TrimLeft(cell, "+-.")) > 0 && !bytes.Contains(cell, []byte(" ")) // 1.5mD
	return hasUnit || figures > 0 && letters <= 1 && !label.Match(cell)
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
			fault = h.notNumber(cell, column)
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

// checkKeyword refuses a list with a closing slash in which numbers share a line with a keyword.
func (t *tableReader) checkKeyword() error {
	for _, h := range t.headings {
		if t.closed && (len(t.values) != t.Count && keywordRow.Match(h.text) || gridRow.Match(h.text)) {
			return h.notNumber(h.text, 1)
		}
	}
	return nil
}
