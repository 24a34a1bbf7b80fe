package inspect

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// widened returns the weights and cross terms of a slab with two more planes on each side, as a box that a
// sweep may wrap around, and the way back to our part of a field. In one process that is the medium itself.
func (m *Medium) widened() (wide *Medium, own func([]float64) []float64) {
	const depth = 2
	f := m.Faces
	if f.Peers() == nil {
		return m, func(x []float64) []float64 { return x }
	}
	plane, height := f.Axes[0].Stride, f.Whole().Shape[0]
	wide = &Medium{Faces: &stencil.Faces{Mesh: mesh.New(append([]int{f.Shape[0] + 2*depth}, f.Shape[1:]...))}}
	widen := func(fields [][]float64) (wider [][]float64) {
		for k, x := range fields {
			wider = append(wider, vec.New(wide.Faces.Size))
			f.Layout().Fetch(wider[k], x, func(rank int) (spans []peers.Span) {
				for i := f.Planes.Starts[rank] - depth; i < f.Planes.Starts[rank+1]+depth; i++ {
					spans = append(spans, peers.Span{Lo: (i + height) % height * plane, Hi: ((i+height)%height + 1) * plane})
				}
				return spans
			})
		}
		return wider
	}
	wide.Faces.Weight, wide.Cross = widen(f.Weight), widen(m.Cross)
	return wide, func(x []float64) []float64 { return x[depth*plane:][:f.Size] }
}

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
func (m *Medium) mendFaces(env *vec.Env, own func([]float64) []float64) {
	const margin = 0.25
	shape, n := m.Faces.Shape, m.Faces.Size
	totals, bend, raised := make([]float64, len(shape)), vec.New(n), vec.New(n)
	for a, w := range m.Faces.Weight {
		totals[a] = math.Abs(env.Sum(own(w)))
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
			typical := env.Sum(own(bend)) / totals[a]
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
func boxSkew(env *vec.Env, s *stencil.Points) float64 {
	var symmetric, skew float64
	forward, mirrored := vec.New(s.Size()), vec.New(s.Size())
	for k := 1; k < len(s.Offsets); k++ {
		if slices.Compare(s.Offsets[k][:], s.Offsets[s.Opposite(k)][:]) < 0 {
			continue
		}
		s.Mirrored(env, mirrored, k)
		env.Combine(forward, 1, s.Fields[k], 1, mirrored)
		symmetric = math.Hypot(symmetric, env.Norm(forward))
		skew = math.Hypot(skew, env.SubtractFrom(mirrored, s.Fields[k], 0))
	}
	if skew == 0 {
		return 0
	}
	return skew / symmetric
}
