package stencil

import (
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A Kernel is an operator that shows its entries. It is safe for concurrent use.
type Kernel interface {
	// Apply sets dst = Ax. The two must not overlap.
	Apply(env *vec.Env, dst, x []float64)
	// Diagonal sets dst to the diagonal of A.
	Diagonal(env *vec.Env, dst []float64)
	core.RowSizer
	// Row visits terms that add up to row i of A.
	Row(i int, visit func(column int, value float64))
}

// Faces is the operator
//
//	(Au)ᵢ = Σⱼ wᵢⱼ (uᵢ − uⱼ) + (σᵢ + the terms of its walls)·uᵢ,
//
// where j runs over the two neighbours of i along each axis. Where an axis does not wrap
// around, the face from its last cell to its first has the weight 0.
type Faces struct {
	*mesh.Mesh
	// Weight[a][i] belongs to the face between cell i and its upper neighbour along axis a.
	// It is nil if Cells stands for it; At, WeightRange and Stored serve in both cases.
	Weight [][]float64
	Cells  *Cells
	// Shift is σ, or nil if that is 0.
	Shift []float64
	// Walls[a][end] has the term of each face of a wall. It is nil if the wall has none.
	Walls [3][2][]float64
	// Seams holds the weights of the faces between a slab and its neighbours, which Weight and Cells leave out.
	// Whatever else may be nil is so on all the ranks or on none: a wall that another has is empty.
	Seams mesh.Halo
	// Insulating means that α is 0 in some cells. Their faces have the weight 0, and
	// the null space may be larger than the constants.
	Insulating bool
}

// Floats reports whether there is no shift and no wall term, so that every row sums to 0.
func (f *Faces) Floats() bool { return f.Shift == nil && !f.hasWallTerms() }

// Shifted reports whether there is a shift.
func (f *Faces) Shifted() bool { return f.Shift != nil }

func (f *Faces) hasWallTerms() bool {
	return slices.ContainsFunc(f.Walls[:], func(w [2][]float64) bool { return w[mesh.Lower] != nil || w[mesh.Upper] != nil })
}

// RowSumRange returns the row sums of as many cells from lo on as room has entries. It
// uses room unless they are the shift.
func (f *Faces) RowSumRange(room []float64, lo int) []float64 {
	switch {
	case f.Shift == nil:
		clear(room)
	case !f.hasWallTerms():
		return f.Shift[lo:][:len(room)]
	default:
		copy(room, f.Shift[lo:])
	}
	for a, axis := range f.Axes {
		for end, terms := range f.Walls[a] {
			if terms != nil {
				axis.EachEndCell(end, lo, lo+len(room), func(face, i int) { room[i-lo] += terms[face] })
			}
		}
	}
	return room
}

// RowSums returns A·1, which may be the shift itself, or nil if the rows sum to 0.
func (f *Faces) RowSums(env *vec.Env) []float64 {
	if !f.hasWallTerms() {
		return f.Shift
	}
	sums := env.Borrow(f.Size)
	env.Range(f.Size, func(lo, hi int) { f.RowSumRange(sums[lo:hi], lo) })
	return sums
}

// Row visits terms that add up to our row i of A, with the columns of the whole mesh.
func (f *Faces) Row(i int, visit func(column int, value float64)) {
	var room [1]float64
	diagonal := f.RowSumRange(room[:], i)[0]
	for a := range f.Axes {
		lower, upper := f.Whole().Neighbours(f.Offset()+i, a)
		below, above := f.Beside(a, mesh.Lower, i), f.Beside(a, mesh.Upper, i)
		visit(lower, -below)
		visit(upper, -above)
		diagonal += below + above
	}
	visit(f.Offset()+i, diagonal)
}
