package operators

import (
	"fmt"
	"math"
	"slices"

	"github.com/james-bowman/sparse"
	"github.com/james-bowman/sparse/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// FromCSR returns the operator of a square sparse matrix, which it checks and
// copies. Columns may be in any order, and entries in the same place add up.
func FromCSR(a *sparse.CSR) (*Matrix, error) { return FromMatrix(a) }

// FromMatrix returns the operator of a square gonum matrix, which it checks and
// copies. Sparse and banded types are read in time proportional to their entries.
func FromMatrix(a mat.Matrix) (*Matrix, error) {
	raw, flipped, err := compressedOf(a)
	if err != nil {
		return nil, err
	}
	e, err := inspect.FromCompressed(vec.Default, inspect.Compressed[int]{Start: raw.Indptr, Columns: raw.Ind, Values: raw.Data}, flipped)
	if err != nil {
		return nil, err
	}
	return newMatrix(e), nil
}

func checkSize(rows, columns int) error {
	if rows != columns || rows < 1 || rows > math.MaxInt32 {
		return fmt.Errorf("%w: the operator is %dx%d; it must be square, with 1 to %d rows", core.ErrShape, rows, columns, math.MaxInt32)
	}
	return nil
}

// compressedOf returns the rows of a matrix, or its columns if flipped, with valid pointers.
func compressedOf(a mat.Matrix) (raw *blas.SparseMatrix, flipped bool, err error) {
	// Matrix types check little when they are made, and panic when they are read.
	defer func() {
		if cause := recover(); cause != nil {
			raw, err = nil, fmt.Errorf("%w: the %T is malformed: %v", core.ErrInvalid, a, cause)
		}
	}()
	inner, flipped, err := untranspose(a)
	if err == nil {
		err = checkSize(a.Dims())
	}
	if err != nil {
		return nil, false, err
	}
	switch inner := inner.(type) {
	case *sparse.CSR:
		return inner.RawMatrix(), flipped, checkPointers(inner.RawMatrix(), "row")
	case *sparse.CSC:
		return inner.RawMatrix(), !flipped, checkPointers(inner.RawMatrix(), "column")
	}
	return gather(inner), flipped, nil
}

func checkPointers(raw *blas.SparseMatrix, line string) error {
	n, start := raw.I, raw.Indptr
	switch {
	case len(start) != n+1:
		return fmt.Errorf("%w: the matrix has %d %s pointers, want %d", core.ErrShape, len(start), line, n+1)
	case start[0] != 0 || !slices.IsSorted(start):
		return fmt.Errorf("%w: the %s pointers must start at 0 and never decrease", core.ErrInvalid, line)
	case start[n] != len(raw.Ind) || start[n] != len(raw.Data):
		return fmt.Errorf("%w: the %s pointers end at %d, but the matrix has %d indices and %d values",
			core.ErrShape, line, start[n], len(raw.Ind), len(raw.Data))
	}
	return nil
}

// gather sorts the entries of any square matrix into rows: one visit counts
// them, and a second places them.
func gather(a mat.Matrix) *blas.SparseMatrix {
	n, _ := a.Dims()
	start := make([]int, n+1)
	counts := start[1:]
	visitNonZeros(a, func(i, _ int, _ float64) { counts[i]++ })
	for i := range n {
		start[i+1] += start[i]
	}
	raw := &blas.SparseMatrix{I: n, J: n, Indptr: start, Ind: make([]int, start[n]), Data: make([]float64, start[n])}
	next := slices.Clone(start)
	visitNonZeros(a, func(i, j int, v float64) {
		raw.Ind[next[i]], raw.Data[next[i]] = j, v
		next[i]++
	})
	return raw
}
