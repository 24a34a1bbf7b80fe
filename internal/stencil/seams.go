package stencil

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// setSeams weighs the faces between the slabs. Each works out its lower ones and passes them down, so that A is symmetric to the bit.
func (f *Faces) setSeams(env *vec.Env, c Coefficient) {
	if f.Peers() == nil {
		return
	}
	beyond := f.Beyond(env, c.along(0)[:f.Size])
	lower := beyond[mesh.Lower]
	f.weighLowerSeam(lower, c)
	env.Return(f.Seams[:]...)
	theirs := f.Trade(env, beyond)
	env.Return(theirs[mesh.Lower], beyond[mesh.Upper])
	f.Seams = mesh.Halo{lower, theirs[mesh.Upper]}
}

// weighLowerSeam replaces α below each face by its weight. It rounds as the inner faces do, so that a uniform flux cancels.
func (f *Faces) weighLowerSeam(w []float64, c Coefficient) {
	whole, alpha, first := f.Whole(), c.along(0), f.Planes.Offset()
	h, before := whole.WidthAt(0, first), whole.WidthAt(0, (first+whole.Shape[0]-1)%whole.Shape[0])
	if f.Cells != nil {
		resistances := make([]float64, len(w))
		simd.Reciprocal(resistances, f.Cells.unit, w)
		clear(w)
		simd.AddSeries(w, f.Cells.Scale[0], resistances, f.Cells.Resistance)
	} else if f.plain(c) {
		simd.Harmonic(w, f.Axes[0].Scale(), w, alpha)
	}
	for i, other := range w {
		switch {
		case c.OnFaces:
			w[i] = 2 * math.Abs(alpha[i]) / (h + before) * (f.Volume(i) / h)
		case !f.plain(c):
			w[i] = 2 / (before/math.Abs(other) + h/math.Abs(alpha[i])) * (f.Volume(i) / h)
		case !(other > 0): // 0/0, between two insulators
			w[i] = 0
		}
	}
}

// CutSeams completes the faces of a slab whose last plane has the weights of its upper seam, as if it wrapped around.
func (f *Faces) CutSeams(env *vec.Env) {
	if f.Peers() == nil {
		return
	}
	last := f.Weight[0][f.Size-f.Axes[0].Stride:]
	f.Seams = f.Trade(env, mesh.Halo{last, last})
	copy(f.Seams[mesh.Upper], last)
	clear(last)
}

// UpperRange is [Faces.WeightRange] with the faces of the upper seam.
func (f *Faces) UpperRange(room []float64, axis, lo int) []float64 {
	weights := f.WeightRange(room, axis, lo)
	f.EachSeam(lo, lo+len(room), func(end, face, from, to int) {
		if axis == 0 && end == mesh.Upper {
			weights = room[:copy(room, weights)]
			copy(room[from-lo:to-lo], f.Seams[end][face:])
		}
	})
	return weights
}

// Beside returns the weight of the lower or the upper face of cell i along an axis, be it at a seam.
func (f *Faces) Beside(axis, end, i int) float64 {
	if face := i - end*(f.Size-f.Axes[0].Stride); f.Axes[axis].Seams[end] && face >= 0 && face < f.Axes[0].Stride {
		return f.Seams[end][face]
	} else if end == mesh.Lower {
		i, _ = f.Neighbours(i, axis)
	}
	return f.At(axis, i)
}

// Opposite returns the weight of the face that lies opposite the wall at one end of an axis, for a cell at that wall.
func (f *Faces) Opposite(axis, end, i int) float64 {
	if a := &f.Axes[axis]; a.Cells > 1 || !a.Seams[1-end] {
		return f.At(axis, i-end*a.Stride)
	}
	return f.Seams[1-end][i]
}

// EachSeamFace visits those of the cells [lo, hi), with their weight and the value of a field beyond them.
func (f *Faces) EachSeamFace(beyond mesh.Halo, lo, hi int, visit func(end, i int, w, other float64)) {
	f.EachSeam(lo, hi, func(end, face, from, to int) {
		for k := range to - from {
			visit(end, from+k, f.Seams[end][face+k], beyond[end][face+k])
		}
	})
}

// A Window shows the weights of a slab, and of the cells next to it, by their numbers in the whole mesh.
type Window struct {
	*mesh.Mesh // the whole one
	faces      *Faces
	above      [3][]float64
}

// Window returns that of the faces.
func (f *Faces) Window(env *vec.Env) *Window {
	w := &Window{Mesh: f.Whole(), faces: f}
	for a := 0; a < len(f.Axes) && f.Peers() != nil; a++ {
		first := f.UpperRange(make([]float64, f.Axes[0].Stride), a, 0)
		theirs := f.Trade(env, mesh.Halo{first, first})
		env.Return(theirs[mesh.Lower])
		w.above[a] = theirs[mesh.Upper]
	}
	return w
}

// Has reports whether cell i is ours.
func (w *Window) Has(i int) bool { return i >= w.faces.Offset() && i < w.faces.Offset()+w.faces.Size }

// At is as [Faces.At], for our cells and those just above them, and along axis 0 for those just below.
func (w *Window) At(axis, i int) float64 {
	if w.Mesh == w.faces.Mesh {
		return w.faces.At(axis, i)
	}
	return w.around(axis, i)
}

func (w *Window) around(axis, i int) float64 {
	f, plane := w.faces, w.Axes[0].Stride
	switch own := (i - f.Offset() + w.Size) % w.Size; {
	case own < f.Size:
		return f.Beside(axis, mesh.Upper, own)
	case own < f.Size+plane && w.above[axis] != nil:
		return w.above[axis][own-f.Size]
	case f.Seams[mesh.Lower] != nil:
		return f.Seams[mesh.Lower][i%plane]
	}
	return 0 // around an axis that does not wrap
}

// Shift returns that of one of our cells.
func (w *Window) Shift(i int) float64 { return w.faces.Shift[i-w.faces.Offset()] }
