package fieldio

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/james-bowman/sparse"

	"github.com/matprobe/matprobe/internal/core"
)

// isSparse reports the arrays that scipy.sparse.save_npz writes for every format.
func (a *archive) isSparse() bool {
	return a.files["format.npy"] != nil && a.files["shape.npy"] != nil && a.files["data.npy"] != nil
}

// A sparseFile is a matrix from scipy.sparse.save_npz. After a fault, its arrays are all empty.
type sparseFile struct {
	*archive
	limit, rows, cols int
	entries           []mtxEntry
	err               error
}

var sparseFormats = map[string]func(f *sparseFile, data Field){
	"csr": func(f *sparseFile, data Field) { f.readCompressed(data, f.rows, false) },
	"csc": func(f *sparseFile, data Field) { f.readCompressed(data, f.cols, true) },
	"bsr": (*sparseFile).readBlocks,
	"coo": (*sparseFile).readCoordinates,
	"dia": (*sparseFile).readDiagonals,
}

func readSparse(r io.Reader, size int64, limit int) (*sparse.CSR, error) {
	a, err := openArchive(r, size)
	if err != nil {
		return nil, err
	} else if !a.isSparse() {
		return nil, invalid("a matrix must be a Matrix Market file, or a .npz file from scipy.sparse.save_npz, which this archive is not")
	}
	format, err := readMember(a, "format.npy", readNPYString)
	if err != nil {
		return nil, err
	} else if sparseFormats[format] == nil {
		return nil, invalid("the sparse format %.20q is not one of csr, csc, coo, bsr and dia", format)
	}
	f := &sparseFile{archive: a, limit: limit}
	f.readShape()
	data := f.array("data")
	if n := max(f.rows, f.cols); f.err == nil {
		f.err = cmp.Or(checkFilled(n, len(data.Values)), checkMatrixMemory(len(data.Values)))
	}
	if f.err == nil {
		f.entries = make([]mtxEntry, 0, len(data.Values))
		sparseFormats[format](f, data)
	}
	if f.err != nil {
		return nil, f.err
	}
	return (&mtxFile{rows: f.rows, cols: f.cols}).compress(f.entries)
}

func checkFilled(n, entries int) error {
	if n > mtxFreeCells && n/mtxCellsPerEntry > entries {
		return fmt.Errorf("%w: a matrix of size %d with only %d entries is nearly all empty", core.ErrShape, n, entries)
	}
	return nil
}

// readNPYString reads an array that is one short word, in bytes or in UTF-32.
func readNPYString(r io.Reader, _ int64) (string, error) {
	const longest = 64
	if _, err := readNPYHeader(r); err != nil {
		return "", err
	}
	text, err := io.ReadAll(io.LimitReader(r, longest))
	if err != nil {
		return "", damaged(err)
	}
	return strings.ReplaceAll(string(text), "\x00", ""), nil
}

func (f *sparseFile) fail(format string, args ...any) {
	if f.err == nil {
		f.err = invalid(format, args...)
	}
}

// array reads an array, which may be empty.
func (f *sparseFile) array(name string) (field Field) {
	if f.err != nil {
		return field
	}
	s := ReadSettings{MaxCells: f.limit, mayBeEmpty: true}
	if name != "data" { // The longest list of indices has two for each entry.
		s.MaxCells = 2 * min(f.limit, math.MaxInt/2)
	}
	field, f.err = readMember(f.archive, name+".npy", func(r io.Reader, size int64) (Field, error) { return readNPY(r, size, s) })
	return field
}

// indices reads count whole numbers from least to most.
func (f *sparseFile) indices(name string, count, least, most int) []int {
	values := f.array(name).Values
	if len(values) != count {
		f.fail("%q has %d values, but the matrix needs %d", name, len(values), count)
	}
	if i := slices.IndexFunc(values, func(v float64) bool { return v != math.Trunc(v) || v < float64(least) || v > float64(most) }); i >= 0 {
		f.fail("%s[%d] is %s, out of the range %d to %d", name, i, formatValue(values[i]), least, most)
	}
	if f.err != nil {
		return nil
	}
	list := make([]int, count)
	for i, v := range values {
		list[i] = int(v)
	}
	return list
}

func (f *sparseFile) readShape() {
	if shape := f.indices("shape", 2, 1, math.MaxInt64/2); shape != nil {
		f.rows, f.cols = shape[0], shape[1]
	}
	if n := max(f.rows, f.cols); n > f.limit {
		f.err = fmt.Errorf("%w: the size %d is over the limit of %d (--max-cells)", core.ErrShape, n, f.limit)
	}
}

// add takes an entry. Messages count from 0, as SciPy does.
func (f *sparseFile) add(row, col int, v float64) {
	switch {
	case f.err != nil:
	case row >= f.rows || col >= f.cols:
		f.fail("entry [%d, %d] lies outside the %dx%d matrix", row, col, f.rows, f.cols)
	case math.IsNaN(v) || math.IsInf(v, 0):
		f.err = fmt.Errorf("%w: entry [%d, %d] is %v", core.ErrNotFinite, row, col, v)
	default:
		f.entries = append(f.entries, mtxEntry{row: row, col: col, value: v})
	}
}
