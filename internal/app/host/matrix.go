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
	multiplyTransposed(m.Kernel, dst, x)
	return nil
}

func multiplyTransposed(k stencil.Kernel, dst, x []float64) {
	clear(dst)
	for i, factor := range x {
		k.Row(i, func(j int, v float64) { dst[j] += factor * v })
	}
}

// FromCSR makes the operator of compressed rows, which it checks and copies. They count from rowStart[0], which is 0 or 1.
func FromCSR[I int | int32](c *Call, rowStart, columns []I, values []float64, text string) (Handle, error) {
	o := c.open(text)
	l, err := c.layout(o, "matrix", len(rowStart)-1, checkStarts(rowStart, len(columns), len(values)))
	if err != nil {
		return 0, err
	}
	base := rowStart[0]
	columns, columnsLoan := fromZero[I](columns, base)
	start, startLoan := fromZero[int](rowStart, base)
	defer vec.Default.Return(columnsLoan, startLoan)
	rows, made := inspect.Compressed[I]{Start: start, Columns: columns, Values: values}, &operator{layout: l}
	if c.team == nil {
		made.a, err = newMatrix(rows, base)
	} else {
		made.a, err = shareMatrix(c, l.grid, rows, base)
	}
	if err != nil {
		return 0, err
	}
	return c.register(made, o), nil
}

func checkStarts[I int | int32](rowStart []I, columns, values int) error {
	if len(rowStart) == 0 || rowStart[0] != 0 && rowStart[0] != 1 || !slices.IsSorted(rowStart) {
		return fmt.Errorf("%w: the row starts must begin at 0 or 1, and never decrease", krylov.ErrInvalid)
	}
	if count := int(rowStart[len(rowStart)-1] - rowStart[0]); count != columns || count != values {
		return fmt.Errorf("%w: the row starts count %d entries, but %d are given", krylov.ErrShape, count, values)
	}
	return nil
}

func newMatrix[I int | int32](rows inspect.Compressed[I], base I) (krylov.Operator, error) {
	e, err := inspect.FromCompressed(vec.Default, rows, false)
	if err != nil {
		return nil, countedFrom(base, err)
	}
	m := &matrix{Entries: e}
	m.Offer = core.Also(core.NewOffer(m, e.Kernel), e)
	return m, nil
}

// countedFrom completes an error that names an entry, for a host whose indices count from the base.
func countedFrom[I int | int32](base I, err error) error {
	if err != nil && base == 1 {
		return fmt.Errorf("%w (counted from 0)", err)
	}
	return err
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
