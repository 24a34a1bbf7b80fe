package fieldio

import (
	"fmt"
	"io"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
)

// readMTXField reads a Matrix Market file of any form as a dense field.
func readMTXField(r io.Reader, size int64, s ReadSettings) (Field, error) {
	s, err := s.whole()
	if err != nil {
		return Field{}, err
	}
	m, err := openMTX(r, size, s.MaxCells)
	if err != nil {
		return Field{}, err
	}
	cells, err := CountCells([]int{m.rows, m.cols}, s.MaxCells)
	if err != nil {
		return Field{}, err
	}
	shape, err := m.fieldShape(cells, s.Shape)
	if err != nil {
		return Field{}, err
	}
	if m.coordinate && len(s.Shape) == 0 && cells > mtxFreeCells && cells/mtxCellsPerEntry > m.entries {
		return Field{}, fmt.Errorf("%w: line %d: %d entries for a field of %d cells; if so sparse a field is meant, give --shape", core.ErrShape, m.sizeLine, m.entries, cells)
	}
	values, err := m.readDense(s)
	return Field{Shape: shape, Values: values}, err
}

// fieldShape returns the shape that a comment declares, or that a list is given,
// or else the matrix's own.
func (m *mtxFile) fieldShape(cells int, given []int) ([]int, error) {
	shape, list := m.shape, min(m.rows, m.cols) == 1
	switch {
	case shape != nil:
	case list && len(given) > 0:
		shape = slices.Clone(given)
	case list:
		shape = []int{cells}
	default:
		shape = []int{m.rows, m.cols}
	}
	if n, err := CountCells(shape, cells); err != nil || n != cells {
		return nil, fmt.Errorf("%w: line %d: %dx%d values do not fill the shape %s", core.ErrShape, m.sizeLine, m.rows, m.cols, core.Shape(shape))
	}
	return shape, nil
}

func (m *mtxFile) readDense(s ReadSettings) ([]float64, error) {
	values, err := s.newValues(m.rows * m.cols)
	if err != nil {
		return nil, err
	}
	store := func(e mtxEntry) {
		if m.coordinate {
			e.value += values[e.row*m.cols+e.col]
		}
		values[e.row*m.cols+e.col] = e.value
		if m.mirror != 0 && e.row != e.col {
			values[e.col*m.cols+e.row] = m.mirror * e.value
		}
	}
	if !m.coordinate {
		return values, m.each(store)
	}
	entries, err := m.readEntries()
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		store(e)
	}
	return values, nil
}

// writeMTXField writes an array, which the format stores column by column.
func writeMTXField(w io.Writer, f Field) error {
	rows, cols, needsComment := tableOf(f.Shape, f.cells())
	text := []byte(mtxBanner + " matrix array real general\n")
	if needsComment {
		text = fmt.Appendf(text, "%% shape: %s\n", core.Shape(f.Shape))
	}
	text = fmt.Appendf(text, "%d %d\n", rows, cols)
	for col := range cols {
		for piece := range f.pieces(col, cols) {
			for _, v := range piece {
				text = append(appendNumber(text, v), '\n')
			}
			if _, err := w.Write(text); err != nil {
				return err
			}
			text = text[:0]
		}
	}
	return nil
}
