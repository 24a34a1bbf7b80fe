package stencil

import (
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
)

// Apply sets dst = Ax. The two must not overlap.
func (f *Faces) Apply(dst, x []float64) {
	par.Range(len(dst), func(lo, hi int) { f.ApplyRange(dst[lo:hi], x, lo) })
}

// ApplyDot sets dst = Ax and returns x·Ax. The two must not overlap.
func (f *Faces) ApplyDot(dst, x []float64) float64 {
	return par.Sum(len(dst), func(lo, hi int) float64 {
		f.ApplyRange(dst[lo:hi], x, lo)
		return simd.Dot(dst[lo:hi], x[lo:hi])
	})
}

// ApplyRange sets dst to the entries of Ax from lo on.
func (f *Faces) ApplyRange(dst, x []float64, lo int) {
	if c := f.Cells; c != nil {
		EachRun(f.Shape, lo, lo+len(dst), func(r *Run) { c.applyRun(dst[r.Lo-lo:r.Hi-lo], x, r) },
			func(r *Run) { dst[r.Lo-lo] = c.applyCell(x, r) })
	} else {
		f.applyStored(dst, x, lo)
	}
	if f.Extra != nil {
		simd.MulAdd(dst, f.Extra[lo:], x[lo:])
	}
}

func (f *Faces) applyStored(dst, x []float64, lo int) {
	EachRun(f.Shape, lo, lo+len(dst), func(r *Run) {
		out, i := dst[r.Lo-lo:r.Hi-lo], r.Lo
		lower := func(a int) (w, neighbour []float64) { return f.Weight[a][i+r.Lower[a]:], x[i+r.Lower[a]:] }
		w0, x0 := lower(0)
		if len(f.Shape) == 1 {
			simd.Faces2(out, x[i:], w0, x0, f.Weight[0][i:], x[i+r.Upper[0]:])
			return
		}
		w1, x1 := lower(1)
		simd.Faces4(out, x[i:], w0, x0, f.Weight[0][i:], x[i+r.Upper[0]:], w1, x1, f.Weight[1][i:], x[i+r.Upper[1]:])
		if len(f.Shape) == 3 {
			w2, x2 := lower(2)
			simd.AddFaces2(out, x[i:], w2, x2, f.Weight[2][i:], x[i+r.Upper[2]:])
		}
	}, func(r *Run) {
		i, sum := r.Lo, 0.0
		for a, w := range f.Weight {
			sum += w[i+r.Lower[a]]*(x[i]-x[i+r.Lower[a]]) + w[i]*(x[i]-x[i+r.Upper[a]])
		}
		dst[i-lo] = sum
	})
}

// Diagonal sets dst to the diagonal of A.
func (f *Faces) Diagonal(dst []float64) {
	par.Range(len(dst), func(lo, hi int) { f.DiagonalRange(dst[lo:hi], lo) })
}

// DiagonalRange sets dst to the diagonal of A from lo on.
func (f *Faces) DiagonalRange(dst []float64, lo int) {
	visit := func(r *Run) {
		out := dst[r.Lo-lo : r.Hi-lo]
		if f.Extra == nil {
			clear(out)
		} else {
			copy(out, f.Extra[r.Lo:])
		}
		for a, n := range f.Shape {
			if f.Cells != nil {
				f.Cells.addWeights(out, r, a, false)
				f.Cells.addWeights(out, r, a, true)
			} else if n > 1 {
				simd.AddBoth(out, f.Weight[a][r.Lo+r.Lower[a]:], f.Weight[a][r.Lo:])
			}
		}
	}
	EachRun(f.Shape, lo, lo+len(dst), visit, visit)
}

// WeightSums sets dst to a multiple of the diagonal of A without d.
func (f *Faces) WeightSums(dst []float64, factor float64) {
	bare := Faces{Shape: f.Shape, Weight: f.Weight, Cells: f.Cells}
	par.Range(len(dst), func(lo, hi int) {
		bare.DiagonalRange(dst[lo:hi], lo)
		simd.Scale(dst[lo:hi], factor, dst[lo:])
	})
}
