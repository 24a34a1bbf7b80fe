package textscan

import (
	"bytes"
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

// A spelling counts the cells of nothing but digits, in the first column and in the others.
type spelling struct {
	firstWhole, othersWhole int
	pointed                 bool // another column spells a whole number as 2.0
}

func (s *spelling) see(cell []byte, column int) {
	if countDigits(cell) < len(cell) {
		s.pointed = s.pointed || column > 1 && bytes.HasSuffix(cell, []byte(".0"))
		return
	}
	if column == 1 {
		s.firstWhole++
	} else {
		s.othersWhole++
	}
}

// hasRowLabels weighs the evidence: the less the first column stands out, the more rows it must count.
func (t *tableReader) hasRowLabels() bool {
	rows, first, counting := len(t.values)/t.width, t.column(0), counts(t.values, t.width)
	whole, fromZero := t.spelling.firstWhole == rows, counting && first.at(0) == 0
	if names := t.columnNames(); names != nil && whole && indexName.Match(names[0]) {
		return true
	}
	if n := len(t.headings); n > 0 && counting && (rows > 2 || whole && t.width > 2 && t.separator.count(t.headings[n-1].text) == t.width-1) {
		return true // R gives its column of labels no name.
	}
	apart := whole && t.spelling.othersWhole == 0
	switch others := len(t.values) - rows; {
	case apart && t.spelling.pointed && counting && rows > 2:
		return true
	case t.continuesTheOthers(), (!apart || !fromZero) && t.isLinear(func(step float64) bool { return step == 1 }):
		return false
	case !whole: // A table that we wrote has a point in the first of these cells, and only there.
		return t.spelling.firstWhole == 0 && fromZero && rows > 3 && !t.isLinear(func(step float64) bool { return step != 0 })
	case apart:
		return fromZero || counting && rows > 2 || rows > 3 && first.isMonotonic() && first.at(0) < first.at(1)
	case 2*t.spelling.othersWhole < others:
		return counting && rows > 2
	}
	return fromZero && rows > 2 || counting && rows > 4 && !t.isLinear(func(step float64) bool { return step != 0 })
}

// continuesTheOthers reports a smooth field: the next columns rise too, and the rows bend no more at the first than further on.
func (t *tableReader) continuesTheOthers() bool {
	const span, slack, rounding = 4, 3, 0.01
	rows := len(t.values) / t.width
	if rows < span || t.width < span {
		return false
	}
	var bend, allowed float64
	for i := range rows {
		row := t.values[i*t.width:]
		for k := 1; k < span; k++ {
			// Above the diagonal they may fall, as the distance from it does.
			if i > min(k, rows-span) && !(row[k] > t.column(k).at(i-1)) {
				return false
			}
		}
		bend += math.Abs(row[0] - 2*row[1] + row[2])
		allowed += slack*math.Abs(row[1]-2*row[2]+row[3]) + rounding*math.Abs(row[1]-row[2])
	}
	return bend <= allowed
}

// isLinear reports a table whose columns all go in even steps of some kind, so that the first is nothing special.
func (t *tableReader) isLinear(allowed func(step float64) bool) bool {
	const rounding = 1e-9
	for i := t.width; i < len(t.values); i++ {
		step := t.values[i%t.width+t.width] - t.values[i%t.width]
		if !allowed(step) || !(math.Abs(t.values[i]-t.values[i-t.width]-step) <= rounding*math.Abs(step)) {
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
