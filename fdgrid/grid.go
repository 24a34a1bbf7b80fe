package fdgrid

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/mpi"
)

// maxCells keeps index arithmetic and allocation sizes far from overflow.
const maxCells = math.MaxInt32

// A Grid is a box of cells in 1 to 3 dimensions. It never changes once made.
type Grid struct {
	shape   []int
	spacing []float64
	ends    [][2]End
	widths  [3][]float64 // nil where the spacing says it all
	comm    *mpi.Comm    // nil unless several processes share it
	starts  []int        // the first plane of each, and last the number of planes
}

// New returns a periodic grid with the given number of cells on each axis. The
// cells are cubes, and the longest axis has length 1.
func New(shape ...int) (*Grid, error) { return newGrid(shape, maxCells) }

func newGrid(shape []int, most int) (*Grid, error) {
	if len(shape) < 1 || len(shape) > 3 {
		return nil, fmt.Errorf("%w: a grid has 1 to 3 axes, not %d", core.ErrShape, len(shape))
	}
	cells := 1
	for _, n := range shape {
		if n < 1 {
			return nil, fmt.Errorf("%w: grid %s has an axis with no cells", core.ErrShape, core.Shape(shape))
		}
		if n > most/cells {
			return nil, fmt.Errorf("%w: grid %s has more than %d cells", core.ErrShape, core.Shape(shape), most)
		}
		cells *= n
	}
	return &Grid{
		shape:   slices.Clone(shape),
		spacing: slices.Repeat([]float64{1 / float64(slices.Max(shape))}, len(shape)),
		ends:    make([][2]End, len(shape)),
	}, nil
}

// WithSpacing returns the grid with other cell widths: one for all axes, or one per axis.
func (g *Grid) WithSpacing(widths ...float64) (*Grid, error) {
	spacing, err := perAxis(g, "cell widths", widths)
	if err != nil {
		return nil, err
	}
	for axis, h := range spacing {
		if !validWidth(h) {
			return nil, fmt.Errorf("%w: the cell width of axis %d is %v, want 1e-150 to 1e150", core.ErrInvalid, axis, h)
		}
	}
	return &Grid{shape: g.shape, spacing: spacing, ends: g.ends, comm: g.comm, starts: g.starts}, nil
}

// WithBoundaries returns the grid with other boundaries: one for all axes, or one per axis.
func (g *Grid) WithBoundaries(kinds ...Boundary) (*Grid, error) {
	boundaries, err := perAxis(g, "boundaries", kinds)
	if err != nil {
		return nil, err
	}
	ends := make([][2]End, len(boundaries))
	for axis, b := range boundaries {
		if ends[axis] = [2]End{{Kind: b}, {Kind: b}}; b == Robin || b == Mixed {
			return nil, fmt.Errorf("%w: axis %d is to be %v, which needs WithEnds", core.ErrInvalid, axis, b)
		} else if !b.plain() {
			return nil, fmt.Errorf("%w: axis %d has the unknown boundary %d", core.ErrInvalid, axis, int(b))
		}
	}
	return &Grid{g.shape, g.spacing, ends, g.widths, g.comm, g.starts}, nil
}

func perAxis[T float64 | Boundary](g *Grid, name string, values []T) ([]T, error) {
	if err := core.AnyGrid(g); err != nil {
		return nil, err
	}
	switch len(values) {
	case g.Dims():
		return slices.Clone(values), nil
	case 1:
		return slices.Repeat(values, g.Dims()), nil
	}
	return nil, fmt.Errorf("%w: %d %s for a grid with %d axes", core.ErrShape, len(values), name, g.Dims())
}

// Dims returns the number of axes.
func (g *Grid) Dims() int { return len(g.shape) }

// Size returns the length of a field: the number of cells, or of those in this process's slab.
func (g *Grid) Size() int {
	cells := 1
	for _, n := range g.shape {
		cells *= n
	}
	if g.Distributed() {
		lo, hi := g.Slab()
		return cells / g.shape[0] * (hi - lo)
	}
	return cells
}

// Shape returns the number of cells on each axis of the whole grid.
func (g *Grid) Shape() []int { return slices.Clone(g.shape) }

// Spacing returns the cell width on each axis, or its mean where the widths vary.
func (g *Grid) Spacing() []float64 { return slices.Clone(g.spacing) }

// Boundaries returns the boundary of each axis.
func (g *Grid) Boundaries() []Boundary {
	var boundaries []Boundary
	for axis, ends := range g.ends {
		if boundaries = append(boundaries, ends[0].Kind); ends[0].Kind != ends[1].Kind {
			boundaries[axis] = Mixed
		}
	}
	return boundaries
}

// IsPeriodic reports whether every axis is periodic.
func (g *Grid) IsPeriodic() bool {
	return !slices.ContainsFunc(g.Boundaries(), func(b Boundary) bool { return b != Periodic })
}

// String returns the shape, as in "301x941".
func (g *Grid) String() string { return core.Shape(g.shape) }
