package operators

import (
	"github.com/james-bowman/sparse"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// A kernel is a stencil on a grid.
type kernel interface {
	Apply(dst, x []float64)
	Diagonal(dst []float64)
	Row(i int, visit func(column int, value float64))
}

// rowOffer keeps the embedded field out of the public API.
type rowOffer = stencil.RowOffer

// holdsItsRows tells this package's operators from types that embed them.
func holdsItsRows(a stencil.Owner) bool {
	switch a.(type) {
	case *Matrix, *Tensor, *Advection:
		return true
	}
	return false
}

// local has the methods that operators with a kernel share.
type local struct {
	rowOffer
	grid     *fdgrid.Grid
	kernel   kernel
	singular bool
	copies   *vec.Pool[[]float64]
}

func newLocal(g *fdgrid.Grid, k kernel, singular bool) local {
	return local{stencil.NewRowOffer(k.Row, holdsItsRows), g, k, singular, vec.NewVectorPool(g.Size())}
}

// Size returns the number of cells.
func (l *local) Size() int {
	if l.grid == nil {
		return 0
	}
	return l.grid.Size()
}

// Grid returns the grid that the operator was built on.
func (l *local) Grid() *fdgrid.Grid { return l.grid }

// Apply sets dst = Ax.
func (l *local) Apply(dst, x []float64) error {
	if l.kernel == nil {
		return errUnbuilt
	}
	return multiply(dst, x, l.Size(), l.copies, l.kernel.Apply)
}

// NullSpace returns the constants if there is no shift and no Dirichlet wall,
// and nil otherwise.
func (l *local) NullSpace() krylov.NullSpace {
	if !l.singular {
		return nil
	}
	return krylov.Constants{}
}

// Diagonal sets dst to the diagonal of A.
func (l *local) Diagonal(dst []float64) error {
	if err := checkDiagonal(dst, l.Size()); err != nil {
		return err
	}
	l.kernel.Diagonal(dst)
	return nil
}

// CSR assembles A as a new matrix. The columns of each row are sorted and distinct.
func (l *local) CSR() *sparse.CSR {
	if l.Size() == 0 {
		return &sparse.CSR{}
	}
	return assemble(l.grid, l.kernel.Row)
}

// assemble returns the matrix with the given rows.
func assemble(g *fdgrid.Grid, rows stencil.Rows) *sparse.CSR {
	n := g.Size()
	var row []entry
	add := func(column int, value float64) { row = append(row, entry{column, value}) }
	least := (2*g.Dims() + 1) * n
	start, columns, values := make([]int, n+1), make([]int, 0, least), make([]float64, 0, least)
	for i := range n {
		row = row[:0]
		rows(i, add)
		for _, a := range canonical(row) {
			columns, values = append(columns, a.column), append(values, a.value)
		}
		start[i+1] = len(columns)
	}
	return sparse.NewCSR(n, n, start, columns, values)
}
