package host

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// A matrix is what operators.FromCSR makes, for indices that need not be widened first.
type matrix struct {
	core.Offer
	*inspect.Entries
}

// DoRowNonZero makes it krylov.Sparse.
func (m *matrix) DoRowNonZero(i int, visit func(i, j int, v float64)) {
	stencil.EachEntry(m.Kernel, i, visit)
}

// ApplyTranspose sets dst = Aᵀx.
func (m *matrix) ApplyTranspose(dst, x []float64) error {
	clear(dst)
	for i, factor := range x {
		m.Kernel.Row(i, func(j int, v float64) { dst[j] += factor * v })
	}
	return nil
}

// FromCSR makes the operator of compressed rows, which it checks and copies. They count from rowStart[0], which is 0 or 1.
func FromCSR[I int | int32](rowStart, columns []I, values []float64, text string) (Handle, error) {
	l, err := parseOptions(text).layout(len(rowStart) - 1)
	if err != nil {
		return 0, err
	}
	base := rowStart[0]
	if base != 0 && base != 1 || !slices.IsSorted(rowStart) {
		return 0, fmt.Errorf("%w: the row starts must begin at 0 or 1, and never decrease", krylov.ErrInvalid)
	}
	if count := int(rowStart[l.size] - base); count != len(columns) || count != len(values) {
		return 0, fmt.Errorf("%w: the row starts count %d entries, but %d are given", krylov.ErrShape, count, len(values))
	}
	columns, columnsLoan := fromZero[I](columns, base)
	start, startLoan := fromZero[int](rowStart, base)
	defer vec.Default.Return(columnsLoan, startLoan)
	e, err := inspect.FromCompressed(vec.Default, inspect.Compressed[I]{Start: start, Columns: columns, Values: values}, false)
	if err != nil && base == 1 {
		return 0, fmt.Errorf("%w (counted from 0)", err)
	} else if err != nil {
		return 0, err
	}
	m := &matrix{Entries: e}
	m.Offer = core.Also(core.NewOffer(m, e.Kernel), e)
	return register(&operator{layout: l, a: m}), nil
}

// fromZero returns indices that count from 0. They are the given ones if those will do, or else borrowed.
func fromZero[To, From int | int32](indices []From, base From) (shifted []To, loan []float64) {
	if same, ok := any(indices).([]To); ok && base == 0 {
		return same, nil
	}
	shifted, loan = vec.BorrowAs[To](vec.Default, len(indices))
	for k, i := range indices {
		shifted[k] = To(i - base)
	}
	return shifted, loan
}
