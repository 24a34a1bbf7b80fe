package fieldio

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/james-bowman/sparse"

	"github.com/matprobe/matprobe/internal/app/memory"
	"github.com/matprobe/matprobe/internal/core"
)

// A coordinate file's size says nothing of its matrix's. Beyond mtxFreeCells, its
// rows, or its cells as a field, must be in proportion to the entries that it stores.
const mtxFreeCells, mtxCellsPerEntry = 1 << 20, 64

// ReadMatrix returns the matrix in a Matrix Market file or in one from scipy.sparse.save_npz, which may be compressed.
// Its rows are sorted, duplicates are summed, and a symmetric form is expanded.
// MaxCells limits the rows, the columns and the stored entries.
func ReadMatrix(path string, s ReadSettings) (*sparse.CSR, error) {
	return guarded(path, func() (*sparse.CSR, error) {
		in, err := openInput(path)
		if err != nil {
			return nil, err
		}
		defer in.Close()
		return in.readMatrix(cmp.Or(s.MaxCells, DefaultMaxCells))
	})
}

func (in *input) readMatrix(limit int) (*sparse.CSR, error) {
	open, read := in.streamed, readMTXMatrix
	switch f, known := formatOfContent(in.head); {
	case f.names(".npz"):
		open, read = in.measured, readSparse
	case known && !f.names(".mtx"):
		return nil, invalid("a matrix must be a Matrix Market file or a .npz file from scipy.sparse.save_npz, not %s", f.extensions[0])
	}
	r, size, err := open(limit)
	if err != nil {
		return nil, err
	}
	a, err := read(r, size, limit)
	if err != nil {
		err = cmp.Or(in.foreignError(!bytes.Contains(in.head, []byte(mtxBanner)) && !startsWith(zipMagic)(in.head)), err)
	}
	return a, err
}

// checkMatrixMemory allows for each stored entry as it is read and as it is sorted.
func checkMatrixMemory(entries int) error {
	const bytesPerEntry = mtxEntryBytes + 16
	return memory.CheckMore(fmt.Sprintf("reading %d entries", entries), bytesPerEntry*float64(entries))
}

func readMTXMatrix(r io.Reader, size int64, limit int) (*sparse.CSR, error) {
	m, err := openMTX(r, size, limit)
	if err != nil {
		return nil, err
	}
	if err := checkFilled(max(m.rows, m.cols), m.entries); err != nil {
		return nil, fmt.Errorf("%w (line %d)", err, m.sizeLine)
	}
	entries, err := m.readEntries()
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		if math.IsNaN(e.value) || math.IsInf(e.value, 0) {
			return nil, fmt.Errorf("%w: line %d: entry (%d, %d) is %v", core.ErrNotFinite, e.line, e.row+1, e.col+1, e.value)
		}
	}
	return m.compress(entries)
}

// An mtxTerm is an entry of a known row.
type mtxTerm struct {
	col   int
	value float64
}

// byRow sorts entries and their mirror images by counting. Row i is
// terms[starts[i]:starts[i+1]], in the order of the file.
func (m *mtxFile) byRow(entries []mtxEntry) (starts []int, terms []mtxTerm) {
	each := func(visit func(row int, t mtxTerm)) {
		for _, e := range entries {
			visit(e.row, mtxTerm{e.col, e.value})
			if m.mirror != 0 && e.row != e.col {
				visit(e.col, mtxTerm{e.row, m.mirror * e.value})
			}
		}
	}
	starts = make([]int, m.rows+2)
	each(func(row int, _ mtxTerm) { starts[row+2]++ })
	for i := 2; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	terms = make([]mtxTerm, starts[m.rows+1])
	each(func(row int, t mtxTerm) {
		terms[starts[row+1]] = t
		starts[row+1]++
	})
	return starts[:m.rows+1], terms
}

func (m *mtxFile) compress(entries []mtxEntry) (*sparse.CSR, error) {
	starts, terms := m.byRow(entries)
	cols, values := make([]int, 0, len(terms)), make([]float64, 0, len(terms))
	for i := range m.rows {
		row := terms[starts[i]:starts[i+1]]
		starts[i] = len(cols)
		// A stable sort sums duplicates in the same order in both triangles.
		slices.SortStableFunc(row, func(a, b mtxTerm) int { return cmp.Compare(a.col, b.col) })
		for k, t := range row {
			if k == 0 || t.col != row[k-1].col {
				cols, values = append(cols, t.col), append(values, t.value)
				continue
			}
			sum := &values[len(values)-1]
			if *sum += t.value; math.IsInf(*sum, 0) {
				return nil, fmt.Errorf("%w: the duplicates of entry (%d, %d) sum to %v", core.ErrNotFinite, i+1, t.col+1, *sum)
			}
		}
	}
	starts[m.rows] = len(cols)
	return sparse.NewCSR(m.rows, m.cols, starts, cols, values), nil
}
