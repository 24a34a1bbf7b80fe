package textscan

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
)

var (
	coordinateName = regexp.MustCompile(`^(?i:(i?[xyz]|[ij]|row|col(umn)?|lon(g|gitude)?|lat(itude)?|east(ing)?|north(ing)?|depth|elevation|points?[:_][012])` +
		`([ _.-]?(coord(inate)?s?|loc(ation)?|pos(ition)?|index|[kcm]?m|ft))?)\s*([(\[].*)?$`)
	indexName = regexp.MustCompile(`^(?i:id|index|idx|no\.?|nr\.?|label|cell|node|unnamed: 0)$`)
	unitName  = regexp.MustCompile(`^[(\[].*[)\]]$`)
)

// A column is every stride-th of some values.
type column struct {
	values []float64
	stride int
}

func (c column) len() int         { return (len(c.values) + c.stride - 1) / c.stride }
func (c column) at(i int) float64 { return c.values[i*c.stride] }

// A sweep is how a coordinate runs through a list of cells: it has so many levels, and keeps each for a run of rows.
type sweep struct{ levels, run int }

// sweep has no levels unless the column rises or falls in equal runs, over and over.
func (c column) sweep() sweep {
	n, s := c.len(), sweep{levels: 1, run: 1}
	for s.run < n && c.at(s.run) == c.at(0) {
		s.run++
	}
	for s.levels*s.run < n && cmp.Compare(c.at(s.levels*s.run), c.at((s.levels-1)*s.run)) == cmp.Compare(c.at(s.run), c.at(0)) {
		s.levels++
	}
	if n%(s.levels*s.run) != 0 {
		return sweep{}
	}
	for i := range n {
		if c.at(i) != c.at(i/s.run%s.levels*s.run) {
			return sweep{}
		}
	}
	return s
}

func (c column) isMonotonic() bool { return c.len() > 2 && c.sweep().levels == c.len() }

// gridOf returns the shape of the grid whose cells the coordinates list in order, or nil.
func gridOf(coordinates []column) (shape []int) {
	var sweeps []sweep
	for _, c := range coordinates {
		if s := c.sweep(); s.levels == 0 {
			return nil
		} else if s.levels > 1 {
			sweeps = append(sweeps, s)
		}
	}
	slices.SortFunc(sweeps, func(a, b sweep) int { return b.run - a.run })
	rows := coordinates[0].len()
	for _, s := range sweeps {
		if s.levels*s.run != rows {
			return nil
		}
		shape, rows = append(shape, s.levels), s.run
	}
	if rows != 1 {
		return nil
	}
	return shape
}

func (t *tableReader) column(k int) column { return column{t.values[k:], t.width} }

// checkCoordinates refuses a list of points, whose places would be taken for values.
func (t *tableReader) checkCoordinates() error {
	const fewestRows, narrow = 6, 6
	names, named := t.columnNames(), 0
	for _, name := range names {
		if coordinateName.Match(name) {
			named++
		}
	}
	leads := named > 0 && coordinateName.Match(names[0])
	found := named >= 2 && named < t.width && (leads || t.width <= narrow) ||
		leads && (named < t.width || t.width == 2) && t.column(0).isMonotonic()
	for axes := 2; axes <= 3 && axes < t.width && (named > 1 || len(t.values) >= fewestRows*t.width); axes++ {
		found = found || len(gridOf([]column{t.column(0), t.column(1), t.column(2)}[:axes])) > 1
	}
	if !found {
		return nil
	}
	return place{line: t.first}.errorf("the table has columns of coordinates, such as x and y, which would be taken for values; " +
		"save the values alone, in the shape of the grid, or give --shape if every column is data")
}

// columnNames returns the cells of the nearest heading or comment that has one for each column, or nil.
func (t *tableReader) columnNames() [][]byte {
	lines := [][]byte{t.lastComment}
	for _, h := range t.headings {
		lines = append(lines, h.text)
	}
	for _, line := range slices.Backward(lines) {
		for _, s := range []separator{t.separator, ',', blanks} {
			var names [][]byte
			for _, cell := range s.cells(bytes.TrimLeft(line, "#%!/ \t")) {
				if !unitName.Match(cell) {
					names = append(names, cell)
				}
			}
			if len(names) == t.width {
				return names
			}
		}
	}
	return nil
}
