package textscan

import (
	"bytes"
	"cmp"
	"fmt"
	"io"

	"github.com/matprobe/matprobe/internal/core"
)

// A Table holds numbers in the order of the file.
type Table struct {
	// Shape is the one that the file declares, or else {rows, columns}, or {n}
	// for a single row or column, or a list with uneven lines.
	Shape  []int
	Values []float64
	// Declared says that the file states its shape, in a comment or a header.
	Declared bool
	// Wrapped says that the format wraps a list into lines, so that they need not show the shape.
	Wrapped bool
	// NoData are the values that stand for an empty cell.
	NoData []float64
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
	if err := cmp.Or(t.comments.check(t.width, len(t.values) == t.Count), t.checkKeyword()); err != nil {
		return Table{}, err
	}
	if err := t.dropLabels(numbered); err != nil {
		return Table{}, err
	}
	return t.table()
}

type tableReader struct {
	TableSettings
	lines       *Lines
	row         []byte // the current line without its comment,
	line        int    // and its number
	ahead       backlog
	headings    []heading
	lastComment []byte // above the first row
	comments    commentWatch
	spelling    spelling
	declared    []int
	declarer    string // what declares the shape
	noData      []float64
	closed      bool // by a slash
	separator   separator
	first       int // the line of the first row,
	width       int // and its cells
	uneven      bool
	values      []float64
}

// nextRow moves on, to a nil row at the end.
func (t *tableReader) nextRow() {
	if t.row, t.line = t.ahead.pop(); t.row == nil {
		t.row = t.scanRow()
		t.line = t.lines.Number
	}
}

// scanRow skips comments, and lines of nothing but separators.
func (t *tableReader) scanRow() []byte {
	for t.lines.Next() {
		if row := t.content(); row != nil {
			return row
		}
	}
	return nil
}

// content is that of the current line, of which it takes note.
func (t *tableReader) content() []byte {
	line := t.lines.Text
	row := content(line)
	t.closed = t.closed || len(row) < len(line) && bytes.HasSuffix(Uncomment(line), []byte("/"))
	t.comments.see(line, row, t.lines.Number)
	return row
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
			if t.values, err = Append(t.values, v, line, t.MaxValues); err != nil {
				return err
			}
			t.spelling.see(cell, column)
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
	table := Table{Shape: []int{n}, Values: t.values, Declared: t.declared != nil, NoData: t.noData}
	switch {
	case table.Declared && n != t.Count:
		return Table{}, fmt.Errorf("%w: it holds %d numbers, but %s declares the shape %s", core.ErrShape, n, t.declarer, core.Shape(t.declared))
	case table.Declared:
		table.Shape = t.declared
	case !t.uneven && t.width != 1 && t.width != n:
		table.Shape = []int{n / t.width, t.width}
	}
	table.Wrapped = t.closed && !table.Declared
	return table, nil
}
