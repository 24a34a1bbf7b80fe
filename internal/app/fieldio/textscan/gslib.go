package textscan

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/matprobe/matprobe/internal/core"
)

// ErrOtherFormat reports text that does not start as the format asked for.
var ErrOtherFormat = errors.New("text of another format")

// gslibNoData are the values that GSLIB and SGeMS write for a cell with no estimate.
var gslibNoData = []float64{-999, -1e21, -9966699}

var (
	// The grid's nx, ny and nz may start the title or follow the count of variables, or be in the title as in "k (9x8x7)".
	leadingGrid = regexp.MustCompile(`^(\d{1,9})\s+(\d{1,9})\s+(\d{1,9})(?:\s+[-+.\d][-+.\deEdD]*)*$`)
	titledGrid  = regexp.MustCompile(`\((\d{1,9}) ?x ?(\d{1,9}) ?x ?(\d{1,9})\)`)
)

// A gslibHeader is a title, the count of variables, and a line with the name of each.
type gslibHeader struct {
	shape []int
	names []string
}

// ReadGSLIB reads one variable of a GSLIB (Geo-EAS) file, which needs no name if there is only one
// besides coordinates. For any other text the error is [ErrOtherFormat].
func ReadGSLIB(r io.Reader, name string, s TableSettings) (Table, error) {
	lines := NewLines(r)
	h, ok := readGSLIBHeader(lines)
	if !ok {
		return Table{}, ErrOtherFormat
	}
	kept, err := h.columnsFor(name)
	if err != nil {
		return Table{}, err
	}
	columns, err := h.readColumns(lines, kept, s.MaxValues)
	if err != nil {
		return Table{}, err
	}
	t := Table{Shape: h.shape, Values: columns[0].values, Declared: true, NoData: gslibNoData}
	if len(columns) > 1 {
		if t.Shape = gridOf(columns[1:]); t.Shape == nil {
			return Table{}, fmt.Errorf("%w: the coordinates in this GSLIB file do not list the cells of a grid in order", core.ErrInvalid)
		}
	}
	switch n := len(t.Values); {
	case h.shape != nil && float64(n) != product(h.shape):
		return Table{}, fmt.Errorf("%w: it holds %d rows, but its GSLIB header declares the shape %s; a file must hold one whole realisation", core.ErrShape, n, core.Shape(h.shape))
	case t.Shape == nil:
		t.Shape, t.Declared, t.Wrapped = []int{n}, false, true
	}
	return t, nil
}

func product(shape []int) float64 {
	cells := 1.0
	for _, n := range shape {
		cells *= float64(n)
	}
	return cells
}

// readGSLIBHeader leaves lines at the first row.
func readGSLIBHeader(lines *Lines) (h gslibHeader, ok bool) {
	if !lines.Next() {
		return h, false
	}
	if lines.Number != 2 || !isNumber(lines.Text) { // The title may be blank.
		title := bytes.TrimRight(lines.Text, punctuation)
		h.shape = gridIn(title, leadingGrid, titledGrid)
		if first, _ := firstCell(title); h.shape == nil && isNumber(first) && !realWord.Match(title) || !lines.Next() {
			return h, false
		}
	}
	word, rest := Word(bytes.TrimRight(Uncomment(lines.Text), punctuation))
	count, err := strconv.Atoi(string(word))
	if shape := gridIn(rest, leadingGrid); shape != nil {
		h.shape = shape
	} else if len(rest) > 0 && !startsWithWord(rest) {
		return h, false
	}
	if err != nil || count < 1 || count > maxHeadings {
		return h, false
	}
	for range count {
		if !lines.Next() || startsWithNumber(lines.Text) || count == 1 && !isName(lines.Text) {
			return h, false
		}
		h.names = append(h.names, strings.Trim(string(lines.Text), punctuation))
	}
	return h, lines.Next() && startsWithNumber(lines.Text)
}

// isName tells the name of a variable from a faulty value in a plain column.
func isName(line []byte) bool {
	first, _ := firstCell(line)
	return startsWithWord(first) && !resemblesNumber(first)
}

// gridIn returns nz×ny×nx, as x is the fastest, or ny×nx for one layer.
func gridIn(text []byte, patterns ...*regexp.Regexp) (shape []int) {
	for _, pattern := range patterns {
		m := pattern.FindSubmatch(text)
		for axis := len(m) - 1; axis > 0; axis-- {
			if n, _ := strconv.Atoi(string(m[axis])); n != 1 || axis < 3 {
				shape = append(shape, n)
			}
		}
		if shape != nil {
			break
		}
	}
	return shape
}

// columnsFor returns the column of a variable, and then those of any coordinates.
func (h gslibHeader) columnsFor(name string) ([]int, error) {
	var chosen, coordinates []int
	for k, n := range h.names {
		switch isCoordinate := coordinateName.MatchString(n); {
		case strings.EqualFold(n, name), name == "" && (!isCoordinate || len(h.names) == 1):
			chosen = append(chosen, k)
		case isCoordinate:
			coordinates = append(coordinates, k)
		}
	}
	if len(chosen) != 1 {
		return nil, ChoiceError("the GSLIB file", "variable", name, h.names)
	}
	if len(coordinates) < 2 { // One alone, such as depth, is another property.
		return chosen, nil
	}
	return append(chosen, coordinates...), nil
}

// readColumns takes the numbers in turn for each variable. With only one, a line may hold any count.
func (h gslibHeader) readColumns(lines *Lines, kept []int, limit int) ([]column, error) {
	var numbers Numbers
	columns, slot := slices.Repeat([]column{{stride: 1}}, len(kept)), slices.Repeat([]int{-1}, len(h.names))
	for i, k := range kept {
		slot[k] = i
	}
	s, comments := separatorOf(Uncomment(lines.Text)), commentWatch{}
	if len(h.names) == 1 && s == ',' {
		s = blanks
	}
	for more := true; more; more = lines.Next() {
		row, cells := content(lines.Text), 0
		comments.see(lines.Text, row, lines.Number)
		for place, cell := range s.cells(row) {
			v, err := numbers.Parse(cell, lines.Number, place)
			if i := slot[cells%len(slot)]; err == nil && i >= 0 {
				columns[i].values, err = Append(columns[i].values, v, lines.Number, limit)
			}
			if cells++; err != nil {
				return nil, err
			}
		}
		if len(slot) > 1 && cells > 0 && cells != len(slot) {
			return nil, lines.Errorf("%d values, but the GSLIB header names %d variables", cells, len(slot))
		}
	}
	if len(columns[0].values) == 0 && lines.Err() == nil {
		return nil, lines.Errorf("the file holds no numbers")
	}
	counted := h.shape != nil && product(h.shape) == float64(len(columns[0].values))
	return columns, cmp.Or(lines.Err(), numbers.Err(), comments.check(len(slot), counted))
}
