package operators

import (
	"math"

	"github.com/james-bowman/sparse"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// stored gives its entries to an operator that has them.
type stored struct {
	kernel stencil.Kernel
	rows   int
}

// Diagonal sets dst to the diagonal of A.
func (s *stored) Diagonal(dst []float64) error {
	if s.rows == 0 {
		return errUnbuilt
	}
	if err := core.Len("dst", dst, s.rows); err != nil {
		return err
	}
	s.kernel.Diagonal(vec.Default, dst)
	return nil
}

// DoRowNonZero calls fn for each nonzero entry of row i, by rising column j. It does
// nothing if there is no such row. This makes the operator [krylov.Sparse]. On a distributed grid, i counts
// this rank's rows and j all the columns.
func (s *stored) DoRowNonZero(i int, fn func(i, j int, v float64)) {
	if i >= 0 && i < s.rows && fn != nil {
		stencil.EachEntry(s.kernel, i, fn)
	}
}

// local is an operator with a stencil.
type local struct {
	onGrid
	stored
	null  krylov.NullSpace
	walls wallGains
}

func newLocal[Owner any](owner *Owner, g *fdgrid.Grid, k stencil.Kernel, transpose product, null krylov.NullSpace, walls wallGains) local {
	l := local{onGrid{newLinear(owner, g.Size(), k, transpose), g}, stored{k, g.Size()}, null, walls}
	l.layout = mesh.LayoutOf(g)
	return l
}

// NullSpace returns [krylov.Constants] if there is no shift and no wall that grounds, and nil otherwise.
func (l *local) NullSpace() krylov.NullSpace { return l.null }

// CSR assembles A as a new matrix. The columns of each row are sorted and distinct.
// On a distributed grid it has this rank's rows and all the columns, and is empty if those exceed 2³¹.
func (l *local) CSR() *sparse.CSR {
	width := l.layout.Total(l.n)
	if l.n == 0 || width > math.MaxInt32 {
		return &sparse.CSR{}
	}
	r, _ := stencil.Assemble(l.env(), l.n, width, l.kernel.Row) // a kernel's columns are in range
	columns := make([]int, len(r.Columns))
	for k, j := range r.Columns {
		columns[k] = int(j)
	}
	return sparse.NewCSR(l.n, width, r.Start, columns, r.Values)
}
