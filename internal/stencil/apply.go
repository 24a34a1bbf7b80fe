package stencil

import (
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// Apply sets dst = Ax. The two must not overlap.
func (f *Faces) Apply(env *vec.Env, dst, x []float64) {
	beyond := f.Beyond(env, x)
	defer env.Return(beyond[:]...)
	env.Range(len(dst), func(lo, hi int) { f.ApplyRange(dst[lo:hi], x, beyond, lo) })
}

// ApplyDot sets dst = Ax and returns x·Ax. The two must not overlap.
func (f *Faces) ApplyDot(env *vec.Env, dst, x []float64) float64 {
	beyond := f.Beyond(env, x)
	defer env.Return(beyond[:]...)
	return env.SumRange(len(dst), func(lo, hi int) float64 {
		f.ApplyRange(dst[lo:hi], x, beyond, lo)
		return simd.Dot(dst[lo:hi], x[lo:hi])
	})
}

// ApplyRange sets dst to the entries of Ax from lo on, which are at most a block.
func (f *Faces) ApplyRange(dst, x []float64, beyond mesh.Halo, lo int) {
	if c := f.Cells; c != nil {
		f.EachRun(lo, lo+len(dst), func(r *mesh.Run) { c.applyRun(dst[r.Lo-lo:r.Hi-lo], x, r) },
			func(r *mesh.Run) { dst[r.Lo-lo] = c.applyCell(x, r) })
	} else {
		f.applyStored(dst, x, lo)
	}
	f.EachSeam(lo, lo+len(dst), func(end, face, from, to int) {
		out, own, other := dst[from-lo:to-lo], x[from:to], beyond[end][face:][:to-from]
		for k, w := range f.Seams[end][face:][:len(out)] {
			out[k] += w * (own[k] - other[k])
		}
	})
	if !f.Floats() {
		room := blocks.Get()
		defer blocks.Put(room)
		simd.MulAdd(dst, f.RowSumRange(room[:len(dst)], lo), x[lo:])
	}
}

func (f *Faces) applyStored(dst, x []float64, lo int) {
	f.EachRun(lo, lo+len(dst), func(r *mesh.Run) {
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
	}, func(r *mesh.Run) {
		i, sum := r.Lo, 0.0
		for a, w := range f.Weight {
			sum += w[i+r.Lower[a]]*(x[i]-x[i+r.Lower[a]]) + w[i]*(x[i]-x[i+r.Upper[a]])
		}
		dst[i-lo] = sum
	})
}

// Diagonal sets dst to the diagonal of A.
func (f *Faces) Diagonal(env *vec.Env, dst []float64) {
	env.Range(len(dst), func(lo, hi int) { f.DiagonalRange(dst[lo:hi], lo) })
}

// DiagonalRange sets dst to the diagonal of A from lo on, for at most a block.
func (f *Faces) DiagonalRange(dst []float64, lo int) {
	room := blocks.Get()
	defer blocks.Put(room)
	sums := f.RowSumRange(room[:len(dst)], lo)
	visit := func(r *mesh.Run) {
		out := dst[r.Lo-lo : r.Hi-lo]
		copy(out, sums[r.Lo-lo:])
		for a, n := range f.Shape {
			if f.Cells != nil {
				f.Cells.addWeights(out, r, a, false)
				f.Cells.addWeights(out, r, a, true)
			} else if n > 1 {
				simd.AddBoth(out, f.Weight[a][r.Lo+r.Lower[a]:], f.Weight[a][r.Lo:])
			}
		}
	}
	f.EachRun(lo, lo+len(dst), visit, visit)
	f.EachSeam(lo, lo+len(dst), func(end, face, from, to int) {
		simd.Combine(dst[from-lo:to-lo], 1, dst[from-lo:], 1, f.Seams[end][face:])
	})
}

// WeightSums sets dst to a multiple of the diagonal of A without its row sums.
func (f *Faces) WeightSums(env *vec.Env, dst []float64, factor float64) {
	bare := f.bare()
	env.Range(len(dst), func(lo, hi int) {
		bare.DiagonalRange(dst[lo:hi], lo)
		simd.Scale(dst[lo:hi], factor, dst[lo:])
	})
}

// bare returns the operator without its row sums.
func (f *Faces) bare() *Faces {
	return &Faces{Mesh: f.Mesh, Weight: f.Weight, Cells: f.Cells, Seams: f.Seams}
}
