package stencil

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// Cells stands for weights that are harmonic means: Scale[a]/(rᵢ + rⱼ) for the
// face between cells i and j along axis a. It takes a third of their memory in
// 3-D, and beyond the cache a division costs less than fetching two weights.
type Cells struct {
	Resistance []float64 // r, within some powers of ten of 1
	// Open means that r is +Inf in some cells, which do not conduct.
	Open  bool
	Scale []float64
	unit  float64 // α·r
	Wraps []bool  // whether an axis has a face from its last cell to its first
}

// scale returns that of the faces at an offset. Only one that wraps has the sign of the other direction.
func (c *Cells) scale(axis, offset int, upper bool) float64 {
	if offset == 0 || offset > 0 != upper && !c.Wraps[axis] {
		return 0
	}
	return c.Scale[axis]
}

// applyRun sets dst to the run's entries of Ax, without the row sums.
func (c *Cells) applyRun(dst, x []float64, run *mesh.Run) {
	clear(dst)
	add := simd.AddSeriesFaces
	if c.Open {
		add = simd.AddOpenFaces
	}
	for a := range c.Scale {
		r, i, lower, upper := c.Resistance, run.Lo, run.Lower[a], run.Upper[a]
		add(dst, x[i:], r[i:],
			c.scale(a, lower, false), r[i+lower:], x[i+lower:], c.scale(a, upper, true), r[i+upper:], x[i+upper:])
	}
}

func (c *Cells) applyCell(x []float64, run *mesh.Run) (sum float64) {
	for a := range c.Scale {
		r, i, lower, upper := c.Resistance, run.Lo, run.Lower[a], run.Upper[a]
		sum += c.scale(a, lower, false)/(r[i]+r[i+lower])*(x[i]-x[i+lower]) + c.scale(a, upper, true)/(r[i]+r[i+upper])*(x[i]-x[i+upper])
	}
	return sum
}

// addWeights adds to dst the weights of the run's lower or upper faces along an axis.
func (c *Cells) addWeights(dst []float64, run *mesh.Run, axis int, upper bool) {
	offset := run.Lower[axis]
	if upper {
		offset = run.Upper[axis]
	}
	simd.AddSeries(dst, c.scale(axis, offset, upper), c.Resistance[run.Lo:], c.Resistance[run.Lo+offset:])
}

// At returns the weight of the upper face of cell i along an axis.
func (f *Faces) At(axis, i int) float64 {
	if f.Cells == nil {
		return f.Weight[axis][i]
	}
	_, j := f.Neighbours(i, axis)
	return f.Cells.scale(axis, j-i, true) / (f.Cells.Resistance[i] + f.Cells.Resistance[j])
}

// WeightRange returns the weights of an axis for as many cells from lo on as room
// has entries. It uses room only if they are not stored.
func (f *Faces) WeightRange(room []float64, axis, lo int) []float64 {
	if f.Cells == nil {
		return f.Weight[axis][lo:][:len(room)]
	}
	visit := func(r *mesh.Run) {
		clear(room[r.Lo-lo : r.Hi-lo])
		f.Cells.addWeights(room[r.Lo-lo:r.Hi-lo], r, axis, true)
	}
	visitEnd := func(r *mesh.Run) {
		if axis == len(f.Shape)-1 || r.Lo == 0 || r.Hi == f.Size {
			visit(r)
		}
	}
	f.EachRun(lo, lo+len(room), visit, visitEnd)
	return room
}

var blocks = vec.NewVectorPool(par.Block)

// WeightTotal returns the sum of the weights of an axis.
func (f *Faces) WeightTotal(env *vec.Env, axis int) float64 {
	return env.SumRange(f.Size, func(lo, hi int) float64 {
		room := blocks.Get()
		defer blocks.Put(room)
		return simd.Sum(f.WeightRange(room[:hi-lo], axis, lo))
	})
}

// Stored returns f, or a copy of it that has its weights in Weight.
func (f *Faces) Stored(env *vec.Env) *Faces {
	if f.Cells == nil {
		return f
	}
	stored := &Faces{Mesh: f.Mesh, Shift: f.Shift, Walls: f.Walls, Seams: f.Seams, Insulating: f.Insulating}
	for axis := range f.Shape {
		w := env.Borrow(f.Size)
		env.Range(len(w), func(lo, hi int) { f.WeightRange(w[lo:hi], axis, lo) })
		stored.Weight = append(stored.Weight, w)
	}
	return stored
}

// compactCells is the size from which the weights outgrow the cache.
const compactCells = 1 << 19

// setCells gives f one resistance a cell in place of its weights, if that is
// faster and as safe, and returns the extent of α without its zeros.
func (f *Faces) setCells(env *vec.Env, alpha []float64) (span extent, ok bool) {
	if len(f.Axes) < 2 || f.Whole().Size < compactCells {
		return span, false
	}
	first := slices.IndexFunc(alpha, func(v float64) bool { return v != 0 })
	cells, unit := &Cells{}, alpha[max(0, first)]
	if f.Cells != nil {
		cells.Resistance = f.Cells.Resistance
	} else {
		cells.Resistance = env.Borrow(len(alpha))
	}
	var open atomic.Bool
	span = par.ReduceRange(env.Team, len(alpha), func(lo, hi int) extent {
		simd.Reciprocal(cells.Resistance[lo:hi], unit, alpha[lo:])
		span := extentOf(alpha[lo:hi])
		if span.least == 0 {
			open.Store(true)
			span = nonZeroExtent(alpha[lo:hi])
		}
		return span
	}, extent.union)
	if first < 0 || !span.positiveAndFinite() || math.Float64frombits(span.greatest)/math.Float64frombits(span.least) > 1e50 {
		env.Return(cells.Resistance)
		return span, false
	}
	cells.unit, cells.Open, f.Insulating = unit, open.Load(), open.Load()
	for _, axis := range f.Axes {
		cells.Scale, cells.Wraps = append(cells.Scale, 2*axis.Scale()*unit), append(cells.Wraps, axis.Closes())
	}
	f.Cells, f.Weight = cells, nil
	return span, true
}

// nonZeroExtent leaves out each +0. Its bits less one are the greatest, so it needs no branch.
func nonZeroExtent(values []float64) extent {
	least, greatest := uint64(math.MaxUint64-1), uint64(0)
	for _, v := range values {
		least, greatest = min(least, math.Float64bits(v)-1), max(greatest, math.Float64bits(v))
	}
	return extent{least + 1, greatest}
}
