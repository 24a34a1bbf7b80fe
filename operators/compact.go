package operators

import (
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// compactCells is the size from which the weights outgrow the cache.
const compactCells = 1 << 19

// setCells gives faces one resistance a cell in place of its weights, if that is
// faster and as safe, and returns the extent of α.
func setCells(faces *stencil.Faces, axes []gridAxis, alpha []float64) (span extent, ok bool) {
	if len(axes) < 2 || len(alpha) < compactCells {
		return span, false
	}
	cells, unit := &stencil.Cells{Resistance: vec.Borrow(len(alpha))}, alpha[0]
	span = par.ReduceRange(len(alpha), func(lo, hi int) extent {
		simd.Reciprocal(cells.Resistance[lo:hi], unit, alpha[lo:])
		return extentOf(alpha[lo:hi])
	}, extent.union)
	if !span.positiveAndFinite() || math.Float64frombits(span.greatest)/math.Float64frombits(span.least) > 1e50 {
		vec.Recycle(cells.Resistance)
		return span, false
	}
	for _, axis := range axes {
		cells.Scale, cells.Wraps = append(cells.Scale, 2*axis.scale*unit), append(cells.Wraps, axis.boundary == fdgrid.Periodic)
	}
	faces.Cells = cells
	return span, true
}
