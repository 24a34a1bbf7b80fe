package fdgrid

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
)

// A Wall is one end of an axis that is not periodic.
type Wall struct {
	Axis int
	// Upper selects the wall at n·h, and not the one at 0.
	Upper bool
}

// String returns a name such as "the lower wall of axis 0".
func (w Wall) String() string {
	if w.Upper {
		return fmt.Sprintf("the upper wall of axis %d", w.Axis)
	}
	return fmt.Sprintf("the lower wall of axis %d", w.Axis)
}

// Walls returns the walls of the grid: the lower and the upper one of each axis
// that is not periodic.
func (g *Grid) Walls() []Wall {
	var walls []Wall
	for axis, b := range g.Boundaries() {
		if b != Periodic {
			walls = append(walls, Wall{axis, false}, Wall{axis, true})
		}
	}
	return walls
}

// SampleWall returns f at the centre of each face of a wall, in the C order of the
// other axes. Positions are as in [Grid.Sample]. It returns nil if the grid has no
// such wall. A slab has only the faces of its own cells, which may be none. f must not keep or change x.
func (g *Grid) SampleWall(w Wall, f func(x []float64) float64) []float64 {
	if core.AnyGrid(g) != nil || f == nil || !slices.Contains(g.Walls(), w) {
		return nil
	}
	if lo, hi := g.Slab(); w.Axis == 0 && (w.Upper && hi < g.shape[0] || !w.Upper && lo > 0) {
		return []float64{}
	}
	positions := g.centres()
	if positions[w.Axis] = []float64{0}; w.Upper {
		positions[w.Axis][0] = float64(g.shape[w.Axis]) * g.spacing[w.Axis]
	}
	return sample(positions, f)
}
