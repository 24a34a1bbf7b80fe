package stencil

import (
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// Discretise builds the faces of −∇·(α∇u) + σu, given σ as [ShiftTerm] returns it. It checks
// α in the same pass, and is for one process.
func Discretise(env *vec.Env, m *mesh.Mesh, alpha, shift []float64) (*Faces, error) {
	if err := CheckCells("the coefficient", alpha, m); err != nil {
		return nil, err
	}
	f := &Faces{Mesh: m, Shift: shift}
	span, err := f.discretise(env, alpha)
	if err != nil {
		return nil, err
	}
	return f, f.checkRange(env, span, 1)
}

// discretise sets the weights and the walls of a uniform mesh, in the memory that f has, and returns the extent of α.
func (f *Faces) discretise(env *vec.Env, alpha []float64) (extent, error) {
	f.Insulating = false
	span, compact := f.setCells(env, alpha)
	if !compact {
		span = f.setWeights(env, slices.Repeat([][]float64{alpha}, len(f.Axes)))
	}
	if !span.positiveAndFinite() {
		if err := CheckNonNegative(env, "the coefficient", alpha, f.Mesh); err != nil {
			return span, err
		}
		span = f.close(env, alpha)
	}
	for a := range f.Axes {
		f.SetWalls(a, f.Axes[a].Scale(), alpha)
	}
	return span, nil
}

// DiscretiseDiagonal is [Discretise] for a coefficient for each axis, all positive and finite.
func DiscretiseDiagonal(env *vec.Env, m *mesh.Mesh, alphas [][]float64, shift []float64) (*Faces, error) {
	f := &Faces{Mesh: m, Shift: shift}
	for a, alpha := range alphas {
		f.SetWalls(a, m.Axes[a].Scale(), alpha)
	}
	return f, f.checkRange(env, f.setWeights(env, alphas), 1)
}

// setWeights stores the weights, and returns the extent of the coefficients.
func (f *Faces) setWeights(env *vec.Env, alphas [][]float64) extent {
	f.storeWeights()
	return par.ReduceRange(env.Team, f.Size, func(lo, hi int) extent {
		span := extentOf(nil)
		for a, alpha := range alphas {
			harmonicMeans(f.Weight[a], alpha, f.Axes[a], lo, hi)
			if a == 0 || &alpha[0] != &alphas[0][0] {
				span = span.union(extentOf(alpha[lo:hi]))
			}
		}
		return span
	}, extent.union)
}

func (f *Faces) storeWeights() {
	for f.Cells = nil; len(f.Weight) < len(f.Axes); {
		f.Weight = append(f.Weight, vec.New(f.Size))
	}
}

// harmonicMeans sets the upper faces of the cells [lo, hi). It leaves a wall at 0,
// and so too the face between a lone periodic cell and itself.
func harmonicMeans(w, alpha []float64, a mesh.Axis, lo, hi int) {
	wraps, period := a.Closes() && a.Cells > 1, a.Period()
	for first := lo - lo%period; first < hi; first += period {
		lastLayer := first + period - a.Stride
		if i, j := max(lo, first), min(hi, lastLayer); i < j {
			simd.Harmonic(w[i:j], a.Scale(), alpha[i:], alpha[i+a.Stride:])
		}
		if i, j := max(lo, lastLayer), min(hi, first+period); i < j && wraps {
			simd.Harmonic(w[i:j], a.Scale(), alpha[i:], alpha[first+i-lastLayer:])
		}
	}
}

// SetWalls gives their terms to the walls of an axis whose faces have the weights scale·α.
func (f *Faces) SetWalls(a int, scale float64, alpha []float64) {
	axis := f.Axes[a]
	for end, kind := range axis.Ends {
		f.setWall(a, end, func(_, i int) float64 {
			if kind == mesh.Robin {
				return f.Conductance(a, end, alpha[i]) / axis.Width
			}
			return (1 - kind.Ghost()) * scale * alpha[i]
		})
	}
}

// setWall gives a wall its terms, if it has any.
func (f *Faces) setWall(a, end int, term func(face, cell int) float64) {
	if axis := f.Axes[a]; axis.Ends[end].Grounds() {
		if f.Walls[a][end] == nil {
			f.Walls[a][end] = make([]float64, f.WallFaces(a, end))
		}
		axis.EachEndCell(end, 0, f.Size, func(face, i int) { f.Walls[a][end][face] = term(face, i) })
	}
}

// close mends the weights of a coefficient with zeros, whose harmonic mean is
// 0/0 between two of them. It returns the extent of the other values.
func (f *Faces) close(env *vec.Env, alpha []float64) extent {
	f.Insulating = true
	return par.ReduceRange(env.Team, len(alpha), func(lo, hi int) extent {
		for _, weights := range f.Weight {
			for i, w := range weights[lo:hi] {
				if !(w > 0) {
					weights[lo+i] = 0
				}
			}
		}
		return positiveExtent(alpha[lo:hi])
	}, extent.union)
}
