package stencil

import (
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Directed is [Faces] without symmetry: a face has a weight for each of its two cells.
type Directed struct {
	Shape []int
	// Up[a][i] and Down[a][i] belong to the face above cell i along axis a. Up is
	// its weight in the row of i, and Down in that of the upper neighbour.
	Up, Down [][]float64
	// Extra is the row sums. It is nil if they are all 0.
	Extra []float64
}

// Apply sets dst = Ax. The two must not overlap.
func (d *Directed) Apply(dst, x []float64) {
	visit := func(r *Run) {
		i, accumulate := r.Lo, simd.Faces2
		for a, up := range d.Up {
			accumulate(dst[i:r.Hi], x[i:], d.Down[a][i+r.Lower[a]:], x[i+r.Lower[a]:], up[i:], x[i+r.Upper[a]:])
			accumulate = simd.AddFaces2
		}
		if d.Extra != nil {
			simd.MulAdd(dst[i:r.Hi], d.Extra[i:], x[i:])
		}
	}
	Sweep(d.Shape, len(dst), visit)
}

// Diagonal sets dst to the diagonal of A.
func (d *Directed) Diagonal(dst []float64) {
	Sweep(d.Shape, len(dst), func(r *Run) {
		out := dst[r.Lo:r.Hi]
		if clear(out); d.Extra != nil {
			copy(out, d.Extra[r.Lo:])
		}
		for a, up := range d.Up {
			simd.AddBoth(out, d.Down[a][r.Lo+r.Lower[a]:], up[r.Lo:])
		}
	})
}

// Transpose returns Aᵀ, which shares the weights of A.
func (d *Directed) Transpose() *Directed {
	t := &Directed{Shape: d.Shape, Up: d.Down, Down: d.Up}
	n := len(d.Up[0])
	sums, bare := vec.New(n), vec.New(n)
	d.Diagonal(sums)
	t.Diagonal(bare)
	par.Range(n, func(lo, hi int) { simd.Combine(sums[lo:hi], 1, sums[lo:], -1, bare[lo:]) })
	t.Extra = sums
	return t
}

// Row visits terms that add up to row i of A.
func (d *Directed) Row(i int, visit func(column int, value float64)) {
	var diagonal float64
	if d.Extra != nil {
		diagonal = d.Extra[i]
	}
	grid := Faces{Shape: d.Shape}
	for a, up := range d.Up {
		lower, upper := grid.Neighbours(i, a)
		visit(lower, -d.Down[a][lower])
		visit(upper, -up[i])
		diagonal += d.Down[a][lower] + up[i]
	}
	visit(i, diagonal)
}

// Row visits terms that add up to row i of A, whose weights must be stored.
func (f *Faces) Row(i int, visit func(column int, value float64)) {
	(&Directed{f.Shape, f.Weight, f.Weight, f.Extra}).Row(i, visit)
}
