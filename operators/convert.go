package operators

import (
	"fmt"
	"math"
	"slices"

	"github.com/james-bowman/sparse"
	"github.com/james-bowman/sparse/blas"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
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
	if err := r.CheckFinite(vec.Default); err != nil {
		return nil, err
	}
	return newMatrix(r), nil
}

func checkSize(rows, columns int) error {
	if rows != columns || rows < 1 || rows > math.MaxInt32 {
		return fmt.Errorf("%w: the operator is %dx%d; it must be square, with 1 to %d rows", core.ErrShape, rows, columns, math.MaxInt32)
	}
	return nil
}

func rowsOf(a mat.Matrix) (r *stencil.Sparse, err error) {
	// Matrix types check little when they are made, and panic when they are read.
	defer func() {
		if cause := recover(); cause != nil {
			r, err = nil, fmt.Errorf("%w: the %T is malformed: %v", core.ErrInvalid, a, cause)
		}
	}()
	inner, flipped, err := untranspose(a)
	if err != nil {
		return nil, err
	}
	if err := checkSize(a.Dims()); err != nil {
		return nil, err
	}
	switch inner := inner.(type) {
	case *sparse.CSR:
		r, err = compress(inner.RawMatrix(), "row")
	case *sparse.CSC:
		r, err = compress(inner.RawMatrix(), "column")
		flipped = !flipped
	default:
		r, err = compress(gather(inner), "row")
	}
	if flipped {
		return transposed(r, err)
	}
	return r, err
}

func transposed(r *stencil.Sparse, err error) (*stencil.Sparse, error) {
	if err != nil {
		return nil, err
	}
	return r.Transpose(), nil
}

// compress makes a canonical copy of a matrix that is stored line by line, where
// a line is a "row" or a "column".
func compress(raw *blas.SparseMatrix, line string) (*stencil.Sparse, error) {
	if err := checkPointers(raw, line); err != nil {
		return nil, err
	}
	n := raw.I
	if k := slices.IndexFunc(raw.Ind, func(j int) bool { return j < 0 || j >= n }); k >= 0 {
		next, _ := slices.BinarySearch(raw.Indptr, k+1)
		return nil, fmt.Errorf("%w: %s %d of the %dx%d matrix holds the index %d", core.ErrInvalid, line, next-1, n, n, raw.Ind[k])
	}
	return stencil.Assemble(vec.Default, n, raw.Indptr[n], func(i int, visit func(column int, value float64)) {
		for k := raw.Indptr[i]; k < raw.Indptr[i+1]; k++ {
			visit(raw.Ind[k], raw.Data[k])
		}
	})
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
