package host

import (
	"fmt"
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// A sharedMatrix is this rank's rows of a matrix. To a set-up it is a function with a diagonal.
type sharedMatrix struct {
	core.Offer
	grid *fdgrid.Grid
	rows *sharedRows
}

// sharedRows are the kernel of a sharedMatrix: the block of our own columns, and the entries in the others.
type sharedRows struct {
	own    *stencil.Sparse
	far    []farEntry
	ghosts *ghosts
}

type farEntry struct {
	row, ghost int
	value      float64
}

// shareMatrix checks and copies this rank's rows, whose columns are those of the whole matrix.
func shareMatrix[I int | int32](c *Call, g *fdgrid.Grid, given inspect.Compressed[I], base I) (krylov.Operator, error) {
	l, n := mesh.LayoutOf(g), g.Size()
	first := l.Offset()
	if err := c.agree(countedFrom(base, checkEntries(given, first, l.Total(n)))); err != nil {
		return nil, err
	}
	eachEntry := func(i int, own bool, visit func(column int, value float64)) {
		for k := given.Start[i]; k < given.Start[i+1]; k++ {
			if j := int(given.Columns[k]) - first; own == (j >= 0 && j < n) {
				visit(j, given.Values[k])
			}
		}
	}
	rows, farColumns := &sharedRows{}, []int(nil)
	rows.own, _ = stencil.Assemble(vec.Default.On(l), n, n, func(i int, visit func(int, float64)) { eachEntry(i, true, visit) }) // whose columns are in range
	for i := range n {
		eachEntry(i, false, func(j int, v float64) {
			rows.far, farColumns = append(rows.far, farEntry{i, first + j, v}), append(farColumns, first+j)
		})
	}
	rows.ghosts = newGhosts(l, farColumns)
	for k, e := range rows.far {
		rows.far[k].ghost = rows.ghosts.place(e.ghost)
	}
	m := &sharedMatrix{grid: g, rows: rows}
	m.Offer = core.NewOffer(m, rows)
	return m, nil
}

// checkEntries reports a bad one in the rows from first on of a matrix of some size.
func checkEntries[I int | int32](rows inspect.Compressed[I], first, size int) error {
	for i, start := range rows.Start[:len(rows.Start)-1] {
		for k := start; k < rows.Start[i+1]; k++ {
			if j, v := int(rows.Columns[k]), rows.Values[k]; j < 0 || j >= size {
				return fmt.Errorf("%w: row %d of the %dx%[3]d matrix holds the index %d", krylov.ErrInvalid, first+i, size, j)
			} else if math.IsNaN(v) || math.IsInf(v, 0) {
				return fmt.Errorf("%w: the matrix is %v in row %d, column %d", core.ErrNotFinite, v, first+i, j)
			}
		}
	}
	return nil
}

// Apply sets dst = Ax.
func (r *sharedRows) Apply(env *vec.Env, dst, x []float64) {
	beyond := r.ghosts.fetch(x)
	r.own.Apply(env, dst, x)
	for _, e := range r.far {
		dst[e.row] += e.value * beyond[e.ghost]
	}
}

// Size returns the number of our rows.
func (m *sharedMatrix) Size() int { return m.rows.own.Size() }

// Grid tells the library which ranks share the rows.
func (m *sharedMatrix) Grid() *fdgrid.Grid { return m.grid }

// Apply sets dst = Ax.
func (m *sharedMatrix) Apply(dst, x []float64) error {
	m.rows.Apply(m.env(), dst, x)
	return nil
}

// ApplyTranspose sets dst = Aᵀx.
func (m *sharedMatrix) ApplyTranspose(dst, x []float64) error {
	multiplyTransposed(m.rows.own, dst, x)
	terms := make([]float64, len(m.rows.ghosts.columns))
	for _, e := range m.rows.far {
		terms[e.ghost] += e.value * x[e.row]
	}
	m.rows.ghosts.deposit(dst, terms)
	return nil
}

// Diagonal sets dst to that of our rows.
func (m *sharedMatrix) Diagonal(dst []float64) error {
	m.rows.own.Diagonal(m.env(), dst)
	return nil
}

func (m *sharedMatrix) env() *vec.Env { return vec.Default.On(mesh.LayoutOf(m.grid)) }
