package textscan

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/matprobe/matprobe/internal/core"
)

// A Table holds numbers in the order of the file.
type Table struct {
	// Shape is the one that a comment declares, or else {rows, columns}, or {n}
	// for a single row or column, or a list with uneven lines.
	Shape  []int
	Values []float64
}

// TableSettings say what is known about a table.
type TableSettings struct {
	// MaxValues is the largest table to accept.
	MaxValues int
	// Count is the number of values to expect, or 0. With it, lines may be uneven.
	Count int
}

// ReadTable reads a table of numbers, below any headings.
func ReadTable(r io.Reader, s TableSettings) (Table, error) {
	t := &tableReader{TableSettings: s, lines: NewLines(r)}
	if err := t.readHeadings(); err != nil {
		return Table{}, err
	}
	if err := t.chooseSeparator(); err != nil {
		return Table{}, err
	}
	t.first, t.width = t.line, t.separator.count(t.row)
	if err := t.checkHeadings(); err != nil {
		return Table{}, err
	}
	numbered := countsFromZero(t.separator, t.row)
	if err := t.readRows(); err != nil {
		return Table{}, err
	}
	if err := t.dropLabels(numbered); err != nil {
		return Table{}, err
	}
	return t.table()
}

type tableReader struct {
	TableSettings
	lines     *Lines
	row       []byte // the current line without its comment,
	line      int    // and its number
	ahead     backlog
	headings  []heading
	declared  []int
	separator separator
	first     int // the line of the first row,
	width     int // and its cells
	uneven    bool
	values    []float64
}

// nextRow moves on, to a nil row at the end.
func (t *tableReader) nextRow() {
	if t.row, t.line = t.ahead.pop(); t.row == nil {
		t.row = scanRow(t.lines)
		t.line = t.lines.Number
	}
}

// scanRow skips comments, and lines of nothing but separators.
func scanRow(lines *Lines) []byte {
	for lines.Next() {
		if row := content(lines.Text); row != nil {
			return row
		}
	}
	return nil
}

// content returns a line without its comment, or nil if it has no cells.
func content(line []byte) []byte {
	// A slash ends a list in Fortran and in reservoir simulators' input.
	row := bytes.TrimSuffix(Uncomment(line), []byte(" /"))
	if string(row) == "/" || len(bytes.TrimLeft(row, punctuation)) == 0 && string(row) != emptyCell {
		return nil
	}
	return row
}

func (t *tableReader) readRows() error {
	var numbers Numbers
	for ; t.row != nil; t.nextRow() {
		start, line := len(t.values), t.line
		for column, cell := range t.separator.cells(t.row) {
			if len(cell) == 0 && line == t.first && column == 1 && t.width > 1 {
				return place{line, 1}.errorf("an empty cell; if it is the corner above row labels, %s", indexAdvice)
			}
			if t.separator == blanks && bytes.Contains(cell, []byte(noBreak)) {
				return place{line, column}.errorf("%s could be one number or two; remove the non-breaking space", Quote(cell))
			}
			v, err := numbers.Parse(cell, line, column)
			if err != nil {
				return err
			}
			if len(t.values) >= t.MaxValues {
				return fmt.Errorf("%w: line %d: more cells than the limit of %d (--max-cells)", core.ErrShape, line, t.MaxValues)
			}
			if len(t.values) == cap(t.values) { // Doubling copies less than append would.
				t.values = slices.Grow(t.values, min(len(t.values), t.MaxValues-len(t.values)))
			}
			t.values = append(t.values, v)
		}
		if cells := len(t.values) - start; cells != t.width {
			if t.uneven = true; t.Count == 0 {
				return fmt.Errorf("%w: line %d has %d values, but line %d has %d: a cell is empty or the rows are ragged; for a plain list of numbers, give --shape",
					core.ErrShape, line, cells, t.first, t.width)
			}
		}
	}
	if err := t.lines.Err(); err != nil {
		return err
	}
	return numbers.Err()
}

func (t *tableReader) table() (Table, error) {
	n := len(t.values)
	switch {
	case t.declared != nil && n != t.Count:
		return Table{}, fmt.Errorf("%w: it holds %d numbers, but its comment declares the shape %s", core.ErrShape, n, core.Shape(t.declared))
	case t.declared != nil:
		return Table{t.declared, t.values}, nil
	case t.uneven, t.width == 1, t.width == n:
		return Table{[]int{n}, t.values}, nil
	}
	return Table{[]int{n / t.width, t.width}, t.values}, nil
}

var shapeComment = regexp.MustCompile(`^"?[#%] *shape: *([1-9]\d*(?:x[1-9]\d*)*)[\s",;]*$`)

// DeclaredShape returns the shape in a comment such as "# shape: 2x3x4", and its
// number of cells. For any other line it returns nil.
func DeclaredShape(line []byte) (shape []int, cells int) {
	match := shapeComment.FindSubmatch(line)
	if match == nil {
		return nil, 0
	}
	cells = 1
	for word := range bytes.SplitSeq(match[1], []byte("x")) {
		n, err := strconv.Atoi(string(word))
		if err != nil || cells*n/n != cells {
			return nil, 0
		}
		shape, cells = append(shape, n), cells*n
	}
	return shape, cells
}
