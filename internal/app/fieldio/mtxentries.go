package fieldio

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
	"github.com/matprobe/matprobe/internal/app/memory"
)

// An mtxEntry is a stored value. Its indices count from 0.
type mtxEntry struct {
	row, col int
	value    float64
	line     int
}

const mtxEntryBytes = 32

// each visits the stored entries, of which there must be as many as promised.
func (m *mtxFile) each(visit func(mtxEntry)) error {
	var numbers textscan.Numbers
	count, next := 0, mtxEntry{row: m.firstRow(0)}
	for m.lines.Next() {
		for rest := textscan.Uncomment(m.lines.Text); len(rest) > 0; count++ {
			if count == m.entries {
				return m.lines.Errorf("more entries than the %d that line %d promises", m.entries, m.sizeLine)
			}
			e, err := next, error(nil)
			if e, rest, err = m.parseEntry(e, rest, &numbers); err != nil {
				return err
			}
			e.line = m.lines.Number
			visit(e)
			if next.row++; next.row == m.rows {
				next = mtxEntry{row: m.firstRow(next.col + 1), col: next.col + 1}
			}
		}
	}
	if count < m.entries || m.lines.Err() != nil {
		return m.endError(fmt.Sprintf("the file ends at line %d after %d entries, but line %d promises %d", m.lines.Number, count, m.sizeLine, m.entries))
	}
	return numbers.Err()
}

// firstRow returns the row at which an array's column starts.
func (m *mtxFile) firstRow(col int) int {
	switch {
	case m.mirror > 0:
		return col
	case m.mirror < 0:
		return col + 1
	}
	return 0
}

// parseEntry takes an entry off a line. An array's entry has the indices of e.
func (m *mtxFile) parseEntry(e mtxEntry, line []byte, numbers *textscan.Numbers) (_ mtxEntry, rest []byte, err error) {
	var word []byte
	rest, column := line, 1
	if m.coordinate {
		word, rest = textscan.Word(rest)
		if e.row, err = m.parseIndex(word, "row", m.rows); err != nil {
			return e, nil, err
		}
		if e.col, column = 0, 2; !m.vector {
			word, rest = textscan.Word(rest)
			if e.col, err = m.parseIndex(word, "column", m.cols); err != nil {
				return e, nil, err
			}
			column = 3
		}
	}
	if e.value = 1; !m.pattern {
		if word, rest = textscan.Word(rest); len(word) == 0 {
			return e, nil, m.lines.Errorf("the entry %s has no value", textscan.Quote(line))
		}
		if e.value, err = numbers.Parse(word, m.lines.Number, column); err != nil {
			return e, nil, err
		}
	}
	// Only a list may share lines: a table typed row by row would come out transposed.
	if len(rest) > 0 && (m.coordinate || min(m.rows, m.cols) > 1) {
		return e, nil, m.lines.Errorf("%s follows the entry; the banner's form has one entry to a line", textscan.Quote(rest))
	}
	return e, rest, nil
}

func (m *mtxFile) parseIndex(word []byte, name string, size int) (int, error) {
	i, err := strconv.Atoi(string(word))
	if err != nil { // MATLAB's save -ascii writes indices as 1.0000000e+00.
		v, err := strconv.ParseFloat(string(word), 64)
		if err != nil || v != math.Trunc(v) {
			return 0, m.lines.Errorf("the %s index %s is not a whole number", name, textscan.Quote(word))
		}
		i = int(max(0, min(v, float64(size)+1)))
	}
	if i < 1 || i > size {
		return 0, m.lines.Errorf("the %s index %s is out of the range 1 to %d", name, textscan.Quote(word), size)
	}
	return i - 1, nil
}

// readEntries returns the stored entries, short of an array's zeros.
func (m *mtxFile) readEntries() ([]mtxEntry, error) {
	var entries []mtxEntry
	if m.coordinate { // The header is believed only so far, as compression makes size cheap.
		if err := checkMatrixMemory(m.entries); err != nil {
			return nil, err
		}
		entries = make([]mtxEntry, 0, min(m.entries, mtxFreeCells))
	}
	var lower, upper bool
	var shortage error
	err := m.each(func(e mtxEntry) {
		lower, upper = lower || e.row > e.col, upper || e.row < e.col
		if more := min(len(entries), m.entries-len(entries)); len(entries) == cap(entries) && shortage == nil {
			if shortage = memory.CheckMore("reading the entries", mtxEntryBytes*float64(len(entries)+more)); shortage == nil {
				entries = slices.Grow(entries, more)
			}
		}
		if shortage == nil && (m.coordinate || e.value != 0) {
			entries = append(entries, e)
		}
	})
	if err = cmp.Or(shortage, err); err == nil && m.mirror != 0 && lower && upper {
		err = checkMTXTriangles(entries)
	}
	return entries, err
}

// checkMTXTriangles refuses a symmetric file that stores an entry and its mirror
// image, since they could be meant as one value or as a sum.
func checkMTXTriangles(entries []mtxEntry) error {
	seen := map[[2]int]int{}
	for _, e := range entries {
		if line, ok := seen[[2]int{e.col, e.row}]; ok && e.row != e.col {
			return invalid("line %d: entry (%d, %d) is in both triangles (see line %d), but a symmetric file stores only one; if it holds the whole matrix, its banner must say general",
				e.line, e.row+1, e.col+1, line)
		}
		seen[[2]int{e.row, e.col}] = e.line
	}
	return nil
}
