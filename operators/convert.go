package operators

import (
	"fmt"
	"math"
	"slices"

	"github.com/james-bowman/sparse"
	"github.com/james-bowman/sparse/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// FromCSR returns the operator of a square sparse matrix, which it checks and
// copies. Columns may be in any order, and entries in the same place add up.
func FromCSR(a *sparse.CSR) (*Matrix, error) { return FromMatrix(a) }

// FromMatrix returns the operator of a square gonum matrix, which it checks and
// copies. Sparse and banded types are read in time proportional to their entries.
func FromMatrix(a mat.Matrix) (*Matrix, error) {
	r, err := rowsOf(a)
	if err != nil {
		return nil, err
	}
	if k := vec.FirstNonFinite(r.values); k >= 0 {
		next, _ := slices.BinarySearch(r.start, k+1)
		return nil, fmt.Errorf("%w: the matrix is %v in row %d, column %d", check.ErrNotFinite, r.values[k], next-1, r.columns[k])
	}
	return newMatrix(r), nil
}

func checkSize(rows, columns int) error {
	if rows != columns || rows < 1 || rows > math.MaxInt32 {
		return fmt.Errorf("%w: the operator is %dx%d; it must be square, with 1 to %d rows", check.ErrShape, rows, columns, math.MaxInt32)
	}
	return nil
}

func rowsOf(a mat.Matrix) (*rows, error) {
	if err := check.NotNil("the matrix", a); err != nil {
		return nil, err
	}
	if t, ok := a.(mat.Transpose); ok {
		return transposed(rowsOf(t.Matrix))
	}
	if err := checkSize(a.Dims()); err != nil {
		return nil, err
	}
	switch a := a.(type) {
	case *sparse.CSR:
		return compress(a.RawMatrix(), "row")
	case *sparse.CSC:
		return transposed(compress(a.RawMatrix(), "column"))
	}
	raw, err := gather(a)
	if err != nil {
		return nil, err
	}
	return compress(raw, "row")
}

func transposed(r *rows, err error) (*rows, error) {
	if err != nil {
		return nil, err
	}
	return r.transpose(), nil
}

// compress makes a canonical copy of a matrix that is stored line by line, where
// a line is a "row" or a "column".
func compress(raw *blas.SparseMatrix, line string) (*rows, error) {
	if err := checkPointers(raw, line); err != nil {
		return nil, err
	}
	n := raw.I
	r := &rows{make([]int, n+1), make([]int32, 0, raw.Indptr[n]), make([]float64, 0, raw.Indptr[n])}
	var row []entry
	for i := range n {
		row = row[:0]
		for k := raw.Indptr[i]; k < raw.Indptr[i+1]; k++ {
			if j := raw.Ind[k]; j < 0 || j >= n {
				return nil, fmt.Errorf("%w: %s %d of the %dx%d matrix holds the index %d", check.ErrInvalid, line, i, n, n, j)
			}
			row = append(row, entry{raw.Ind[k], raw.Data[k]})
		}
		for _, a := range canonical(row) {
			r.columns, r.values = append(r.columns, int32(a.column)), append(r.values, a.value)
		}
		r.start[i+1] = len(r.columns)
	}
	return r, nil
}

func checkPointers(raw *blas.SparseMatrix, line string) error {
	n, start := raw.I, raw.Indptr
	switch {
	case len(start) != n+1:
		return fmt.Errorf("%w: the matrix has %d %s pointers, want %d", check.ErrShape, len(start), line, n+1)
	case start[0] != 0 || !slices.IsSorted(start):
		return fmt.Errorf("%w: the %s pointers must start at 0 and never decrease", check.ErrInvalid, line)
	case start[n] != len(raw.Ind) || start[n] != len(raw.Data):
		return fmt.Errorf("%w: the %s pointers end at %d, but the matrix has %d indices and %d values",
			check.ErrShape, line, start[n], len(raw.Ind), len(raw.Data))
	}
	return nil
}

// gather sorts the entries of any square matrix into rows: one visit counts
// them, and a second places them.
func gather(a mat.Matrix) (raw *blas.SparseMatrix, err error) {
	// Matrix types check little when they are made, and panic when they are read.
	defer func() {
		if cause := recover(); cause != nil {
			raw, err = nil, fmt.Errorf("%w: the %T is malformed: %v", check.ErrInvalid, a, cause)
		}
	}()
	n, _ := a.Dims()
	start := make([]int, n+1)
	counts := start[1:]
	visitNonZeros(a, func(i, _ int, _ float64) { counts[i]++ })
	for i := range n {
		start[i+1] += start[i]
	}
	raw = &blas.SparseMatrix{I: n, J: n, Indptr: start, Ind: make([]int, start[n]), Data: make([]float64, start[n])}
	next := slices.Clone(start)
	visitNonZeros(a, func(i, j int, v float64) {
		raw.Ind[next[i]], raw.Data[next[i]] = j, v
		next[i]++
	})
	return raw, nil
}

func visitNonZeros(a mat.Matrix, visit func(i, j int, v float64)) {
	if doer, ok := a.(mat.NonZeroDoer); ok {
		doer.DoNonZero(visit)
		return
	}
	n, _ := a.Dims()
	for i := range n {
		for j := range n {
			if v := a.At(i, j); v != 0 {
				visit(i, j, v)
			}
		}
	}
}
