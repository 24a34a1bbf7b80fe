package fieldio

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/matprobe/matprobe/internal/core"
)

// tableOf returns the table that a field is written as: a column for one axis,
// or else a row for each run along the last axis. The shape needs a comment if
// the table does not show it.
func tableOf(shape []int, cells int) (rows, cols int, needsComment bool) {
	if len(shape) == 1 {
		return cells, 1, false
	}
	cols = shape[len(shape)-1]
	return cells / cols, cols, len(shape) > 2 || cols == 1 || cols == cells
}

func writeCSV(w io.Writer, f Field) error {
	_, cols, needsComment := tableOf(f.Shape, f.cells())
	var text []byte
	if needsComment {
		text = fmt.Appendf(text, "# shape: %s\n", core.Shape(f.Shape))
	}
	done := 0
	for piece := range f.pieces(0, 1) {
		for _, v := range piece {
			text = appendNumber(text, v)
			// A point keeps the first row from reading as column names, or as 1,5 for 1.5.
			if done == 0 && v == math.Trunc(v) && !math.IsInf(v, 0) {
				text = withPoint(text)
			}
			if done++; done%cols == 0 {
				text = append(text, '\n')
			} else {
				text = append(text, ',')
			}
		}
		if _, err := w.Write(text); err != nil {
			return err
		}
		text = text[:0]
	}
	return nil
}

// withPoint turns a last line of 12 into 12.0, and 1e+06 into 1.0e+06.
func withPoint(text []byte) []byte {
	start := bytes.LastIndexByte(text, '\n') + 1
	if i := bytes.IndexAny(text[start:], ".e"); i < 0 {
		return append(text, ".0"...)
	} else if text[start+i] == 'e' {
		return slices.Insert(text, start+i, '.', '0')
	}
	return text
}

// appendNumber writes the fewest digits that give v back.
func appendNumber(text []byte, v float64) []byte {
	return strconv.AppendFloat(text, v, 'g', -1, 64)
}
