package inspect

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// correlations returns Kₐ_b/√(KₐₐK_bb), while Cross still holds the moments Kₐ_b.
//
// Cross is a mean over the eight paths from a cell to its diagonal neighbours, each
// through one face of either axis. Dividing by the same mean of √(wₐw_b) makes up
// for a varying medium, and for the paths that walls cut off.
func (m *Medium) correlations(env *vec.Env) [][]float64 {
	shape, n := m.Faces.Shape, m.Faces.Size
	roots, sums := make([][]float64, len(shape)), make([][]float64, len(shape))
	for a, w := range m.Faces.Weight {
		root, sum := vec.New(n), vec.New(n)
		env.Range(n, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				root[i] = math.Sqrt(w[i])
			}
		})
		m.Faces.Sweep(env, func(r *mesh.Run) {
			for i := r.Lo; i < r.Hi; i++ {
				sum[i] = root[i] + root[i+r.Lower[a]]
			}
		})
		roots[a], sums[a] = root, sum
	}
	rho := make([][]float64, len(m.Cross))
	for a := range shape {
		for b := range a {
			cross, out := m.Cross[stencil.Pair(a, b)], vec.New(n)
			m.Faces.Sweep(env, func(r *mesh.Run) {
				paths := func(i, first, second int) float64 {
					lower := i + r.Lower[first]
					return roots[first][lower]*sums[second][lower] + roots[first][i]*sums[second][i+r.Upper[first]]
				}
				for i := r.Lo; i < r.Hi; i++ {
					out[i] = 0
					if mean := (paths(i, a, b) + paths(i, b, a)) / 8; mean > 0 {
						out[i] = cross[i] / mean
					}
				}
			})
			rho[stencil.Pair(a, b)] = out
		}
	}
	return rho
}

// mendFaces raises the faces of a box stencil by about their error, which is a
// second difference of the cross terms. That is next to nothing in a smooth medium.
// At a jump or a wall the moments may be near 0 or below it, and a conductance that
// is too low would harm whoever inverts it far more than one that is too high.
func (m *Medium) mendFaces(env *vec.Env) {
	const margin = 0.25
	shape, n := m.Faces.Shape, m.Faces.Size
	totals, bend, raised := make([]float64, len(shape)), vec.New(n), vec.New(n)
	for a, w := range m.Faces.Weight {
		totals[a] = math.Abs(env.Sum(w))
	}
	for a, w := range m.Faces.Weight {
		for b := range shape {
			if b == a || totals[a] == 0 || totals[b] == 0 {
				continue
			}
			cross, factor := m.Cross[stencil.Pair(a, b)], margin*math.Sqrt(totals[a]/totals[b])
			m.Faces.Sweep(env, func(r *mesh.Run) {
				for i := r.Lo; i < r.Hi; i++ {
					bend[i] = math.Abs(cross[i+r.Lower[a]]-2*cross[i]+cross[i+r.Upper[a]]) +
						math.Abs(cross[i+r.Lower[b]]-2*cross[i]+cross[i+r.Upper[b]])
				}
			})
			// The mean relative error is a floor, or the least eigenvalue of K would follow every zero of bend.
			typical := env.Sum(bend) / totals[a]
			other := m.Faces.Weight[b]
			m.Faces.Sweep(env, func(r *mesh.Run) {
				for i := r.Lo; i < r.Hi; i++ {
					if raised[i] = 0; w[i] != 0 { // a wall stays a wall
						trace := math.Abs(w[i]) + math.Abs(other[i])*(totals[a]/totals[b])
						raised[i] = math.Abs(w[i]) + factor*max(bend[i], bend[i+r.Upper[a]], typical*trace)
					}
				}
			})
			env.Copy(w, raised)
		}
	}
}

// isDiagonal reports whether an offset steps along more than one axis.
func isDiagonal(offset []int) bool {
	var steps int
	for _, o := range offset {
		steps += o * o
	}
	return steps > 1
}

// boxSkew returns the size of A − Aᵀ over that of A + Aᵀ, off the diagonal. The
// moments cannot tell it, since a varying cross term looks like a flow to them.
func (m *Medium) boxSkew(env *vec.Env, s *stencil.Points) float64 {
	shape := m.Faces.Shape
	var symmetric, skew float64
	forward, mirrored := vec.New(s.Size()), vec.New(s.Size())
	for k := 1; k < len(s.Offsets); k++ {
		offset := s.Offset(k)
		opposite := make([]int, len(offset))
		for a, o := range offset {
			if opposite[a] = -o; shape[a] == 2 {
				opposite[a] = o
			}
		}
		if slices.Compare(offset, opposite) < 0 {
			continue
		}
		back := s.At(opposite)
		m.Faces.Sweep(env, func(r *mesh.Run) {
			from := r.Lo
			for a, o := range offset {
				from += max(o, 0)*r.Upper[a] + max(-o, 0)*r.Lower[a]
			}
			for i := r.Lo; i < r.Hi; i++ { // at the end of a row the index may be out of range; that cell is visited again
				mirrored[i] = back[min(max(from+i-r.Lo, 0), len(back)-1)]
			}
		})
		env.Combine(forward, 1, s.Fields[k], 1, mirrored)
		symmetric = math.Hypot(symmetric, env.Norm(forward))
		skew = math.Hypot(skew, env.SubtractFrom(mirrored, s.Fields[k], 0))
	}
	if skew == 0 {
		return 0
	}
	return skew / symmetric
}
