package textscan

import (
	"math"
	"slices"
)

// dropLabels deals with a first row or column that only numbers the others, and with coordinates.
func (t *tableReader) dropLabels(numberedColumns bool) error {
	switch n := len(t.values); {
	case n == t.Count, n == t.width, t.declared != nil, t.uneven && !numberedColumns:
	case numberedColumns && n-t.width == t.Count:
		t.values = t.values[t.width:]
	case t.uneven, counts(t.values, 1):
	case t.width == 1 && (t.Count > 0 || len(t.headings) > 0 || !slices.ContainsFunc(t.values, isFraction)): // A list may well start with 0.
	case numberedColumns && t.Count == 0:
		return place{line: t.first}.errorf("a first row that counts from 0 could be data or the names of columns; give --shape, write 0.0 if it is data, or %s", indexAdvice)
	case t.width == 1:
	default:
		if !t.hasRowLabels() {
			return t.checkCoordinates()
		}
		return place{t.first, 1}.errorf("this column counts the rows, so it could be data or labels; give --shape if it is data, or %s", indexAdvice)
	}
	return nil
}

// A spelling tells whether the first column is written unlike the others.
type spelling struct {
	firstHasMore bool // than digits
	othersWhole  int  // cells of nothing but digits
}

func (s *spelling) see(cell []byte, column int) {
	if whole := countDigits(cell) == len(cell); column == 1 {
		s.firstHasMore = s.firstHasMore || !whole
	} else if whole {
		s.othersWhole++
	}
}

// hasRowLabels weighs the evidence: the less the first column stands out, the more rows it must count.
func (t *tableReader) hasRowLabels() bool {
	rows, first, counting := len(t.values)/t.width, t.column(0), counts(t.values, t.width)
	if names := t.columnNames(); len(t.headings) > 0 && counting && rows > 2 || names != nil && !t.spelling.firstHasMore && indexName.Match(names[0]) {
		return true
	}
	// A table that we wrote has a point in its first cell.
	if t.spelling.firstHasMore || t.isRamp() {
		return false
	}
	fromZero := counting && first.at(0) == 0
	switch others := len(t.values) - rows; {
	case t.spelling.othersWhole == 0:
		return fromZero || counting && rows > 2 || rows > 3 && first.isMonotonic() && first.at(0) < first.at(1)
	case 2*t.spelling.othersWhole < others:
		return counting && rows > 2
	}
	return fromZero && rows > 2 || counting && rows > 4
}

// isRamp reports a table whose columns all go up by one, so that the first is nothing special.
func (t *tableReader) isRamp() bool {
	for i := t.width; i < len(t.values); i++ {
		if t.values[i] != t.values[i-t.width]+1 {
			return false
		}
	}
	return true
}

func isFraction(v float64) bool { return v != math.Trunc(v) }

// countsFromZero reports a row that reads 0, 1, 2, ..., as pandas names columns.
func countsFromZero(s separator, row []byte) bool {
	var n Numbers
	for column, cell := range s.cells(row) {
		if v, _ := n.Parse(cell, 1, 1); len(cell) == 0 || countDigits(cell) != len(cell) || v != float64(column-1) {
			return false
		}
	}
	return true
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
