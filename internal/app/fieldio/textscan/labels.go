package textscan

import (
	"math"
	"slices"
)

// dropLabels deals with a first row or column that only numbers the others.
func (t *tableReader) dropLabels(numberedColumns bool) error {
	switch n := len(t.values); {
	case n == t.Count, n == t.width:
	case numberedColumns && n-t.width == t.Count:
		t.values = t.values[t.width:]
	case t.Count > 0, counts(t.values, 1):
	case t.width == 1 && (len(t.headings) > 0 || !slices.ContainsFunc(t.values, isFraction)): // A list may well start with 0.
	case numberedColumns:
		return place{line: t.first}.errorf("a first row that counts from 0 could be data or the names of columns; give --shape, write 0.0 if it is data, or %s", indexAdvice)
	case len(t.headings) > 0 && t.width > 1 && n > 2*t.width && counts(t.values, t.width):
		return place{t.first, 1}.errorf("this column counts the rows, so it could be data or labels; give --shape if it is data, or %s", indexAdvice)
	}
	return nil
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
