package fieldio

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/james-bowman/sparse"

	"github.com/matprobe/matprobe/internal/core"
)

// A coordinate file's size says nothing of its matrix's. Beyond mtxFreeCells, its
// rows, or its cells as a field, must be in proportion to the entries that it stores.
const mtxFreeCells, mtxCellsPerEntry = 1 << 20, 64

// ReadMatrix returns the matrix in a Matrix Market file, which may be gzipped.
// Its rows are sorted, duplicates are summed, and a symmetric form is expanded.
// MaxCells limits the rows, the columns and the stored entries.
func ReadMatrix(path string, s ReadSettings) (*sparse.CSR, error) {
	s.MaxCells = cmp.Or(s.MaxCells, DefaultMaxCells)
	in, err := openInput(path, s.MaxCells)
	if err != nil {
		return nil, fileError(path, err)
	}
	defer in.Close()
	if f, err := formatToRead(path, in.head); err == nil && f.starts(in.head) && !f.names(".mtx") {
		return nil, fileError(path, invalid("a matrix must be a Matrix Market file, not %s", f.extensions[0]))
	}
	a, err := readMTXMatrix(in.Reader, in.size, s.MaxCells)
	return a, fileError(path, err)
}

func readMTXMatrix(r io.Reader, size int64, limit int) (*sparse.CSR, error) {
	m, err := openMTX(r, size, limit)
	if err != nil {
		return nil, err
	}
	if n := max(m.rows, m.cols); n > mtxFreeCells && n/mtxCellsPerEntry > m.entries {
		return nil, fmt.Errorf("%w: line %d: a %dx%d matrix with only %d entries is nearly all empty", core.ErrShape, m.sizeLine, m.rows, m.cols, m.entries)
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

// WriteMatrix stores a matrix in Matrix Market's general coordinate form, as
// [WriteFile] does. The name must end in .mtx or .mtx.gz.
func WriteMatrix(path string, a *sparse.CSR) error {
	if err := cmp.Or(core.NotNil("the matrix", a), checkMatrixName(path)); err != nil {
		return fileError(path, err)
	}
	return WriteFile(path, func(w io.Writer) error { return writeMTXMatrix(w, a) })
}

// CheckMatrixWritable reports, before any work is spent, a path that [WriteMatrix] would refuse.
func CheckMatrixWritable(path string) error {
	if err := checkMatrixName(path); err != nil {
		return fileError(path, err)
	}
	return CheckWritableFile(path)
}

func checkMatrixName(path string) error {
	if f, err := formatToWrite(path); err != nil || !f.names(".mtx") {
		return invalid("a matrix is written as Matrix Market; the name must end in .mtx or .mtx.gz")
	}
	return nil
}

func writeMTXMatrix(w io.Writer, a *sparse.CSR) error {
	raw := a.RawMatrix()
	if _, err := fmt.Fprintf(w, "%s matrix coordinate real general\n%d %d %d\n", mtxBanner, raw.I, raw.J, raw.Indptr[raw.I]); err != nil {
		return err
	}
	var text []byte
	for i := range raw.I {
		text = text[:0]
		for k := raw.Indptr[i]; k < raw.Indptr[i+1]; k++ {
			text = append(strconv.AppendInt(text, int64(i+1), 10), ' ')
			text = append(strconv.AppendInt(text, int64(raw.Ind[k]+1), 10), ' ')
			text = append(appendNumber(text, raw.Data[k]), '\n')
		}
		if _, err := w.Write(text); err != nil {
			return err
		}
	}
	return nil
}
