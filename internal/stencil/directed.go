package stencil

import (
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// Directed is [Faces] without symmetry: a face has a weight for each of its two cells.
type Directed struct {
	*mesh.Mesh
	// Up[a][i] and Down[a][i] belong to the face above cell i along axis a. Up is
	// its weight in the row of i, and Down in that of the upper neighbour.
	Up, Down [][]float64
	// RowSums is A·1. It is nil if they are all 0.
	RowSums []float64
}

// Apply sets dst = Ax. The two must not overlap.
func (d *Directed) Apply(env *vec.Env, dst, x []float64) {
	visit := func(r *mesh.Run) {
		i, accumulate := r.Lo, simd.Faces2
		for a, up := range d.Up {
			accumulate(dst[i:r.Hi], x[i:], d.Down[a][i+r.Lower[a]:], x[i+r.Lower[a]:], up[i:], x[i+r.Upper[a]:])
			accumulate = simd.AddFaces2
		}
		if d.RowSums != nil {
			simd.MulAdd(dst[i:r.Hi], d.RowSums[i:], x[i:])
		}
	}
	d.Sweep(env, visit)
}

// Diagonal sets dst to the diagonal of A.
func (d *Directed) Diagonal(env *vec.Env, dst []float64) {
	d.Sweep(env, func(r *mesh.Run) {
		out := dst[r.Lo:r.Hi]
		if clear(out); d.RowSums != nil {
			copy(out, d.RowSums[r.Lo:])
		}
		for a, up := range d.Up {
			simd.AddBoth(out, d.Down[a][r.Lo+r.Lower[a]:], up[r.Lo:])
		}
	})
}

// Transpose returns Aᵀ, which shares the weights of A.
func (d *Directed) Transpose(env *vec.Env) *Directed {
	t := &Directed{Mesh: d.Mesh, Up: d.Down, Down: d.Up}
	n := len(d.Up[0])
	sums, bare := vec.New(n), vec.New(n)
	d.Diagonal(env, sums)
	t.Diagonal(env, bare)
	env.Range(n, func(lo, hi int) { simd.Combine(sums[lo:hi], 1, sums[lo:], -1, bare[lo:]) })
	t.RowSums = sums
	return t
}

// Row visits terms that add up to row i of A.
func (d *Directed) Row(i int, visit func(column int, value float64)) {
	var diagonal float64
	if d.RowSums != nil {
		diagonal = d.RowSums[i]
	}
	for a, up := range d.Up {
		lower, upper := d.Neighbours(i, a)
		visit(lower, -d.Down[a][lower])
		visit(upper, -up[i])
		diagonal += d.Down[a][lower] + up[i]
	}
	visit(i, diagonal)
}
