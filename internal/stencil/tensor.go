package stencil

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// Pair returns the place of the distinct axes a and b in the order 01, 02, 12.
func Pair(a, b int) int { return a + b - 1 }

// Tensor is [Faces] with cross terms between the axes:
//
//	A = Faces + Σ Gₐᵀ·diag(Cross[Pair(a, b)])·G_b  over a ≠ b,
//
// where Gₐu is the mean of √w·Δu over a cell's two faces along a.
//
// Give each corner of a cell the vector t of √w·Δu on the faces that meet there.
// Then u·Au is the sum over the cells of the mean of t·Rt over their corners, where
// R has a unit diagonal and Cross off it. So A is positive if every R is. A caller
// gives R another diagonal by scaling the weights and wall terms of Faces after [NewTensor].
type Tensor struct {
	*mesh.Mesh
	Faces *Faces
	Cross [][]float64
	root  [][]float64 // √w/2, by axis and face
	wall  [][]float64 // what Dirichlet walls add to the diagonal of Gₐ, or nil

	blocks *vec.Pool[[]float64]
}

// NewTensor adds cross terms to f, which has two or three axes. It keeps both. Through the
// terms of a wall, the cross terms too see that u = 0 on it.
func NewTensor(env *vec.Env, f *Faces, cross [][]float64) *Tensor {
	dims := len(f.Axes)
	t := &Tensor{f.Mesh, f, cross, nil, make([][]float64, dims), vec.NewVectorPool(dims * min(f.Size, par.Block))}
	for a, w := range f.Weight {
		root := vec.New(f.Size)
		env.Range(f.Size, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				root[i] = math.Sqrt(w[i]) / 2
			}
		})
		t.root = append(t.root, root)
		for end, terms := range f.Walls[a] {
			if terms == nil {
				continue
			}
			if t.wall[a] == nil {
				t.wall[a] = vec.New(f.Size)
			}
			f.Axes[a].EachEndCell(end, 0, f.Size, func(face, i int) { t.wall[a][i] += float64(1-2*end) * math.Sqrt(terms[face]/2) })
		}
	}
	return t
}

// Apply sets dst = Ax. The two must not overlap.
func (t *Tensor) Apply(env *vec.Env, dst, x []float64) {
	q := make([][]float64, len(t.Axes))
	for a := range q {
		q[a] = env.Borrow(t.Size)
	}
	defer env.Return(q...)
	env.Range(len(dst), func(lo, hi int) { t.crossFluxes(q, x, lo, hi-lo) })
	env.Range(len(dst), func(lo, hi int) {
		t.Faces.ApplyRange(dst[lo:hi], x, mesh.Halo{}, lo)
		t.addDivergence(dst[lo:hi], q, lo)
	})
}

// crossFluxes sets qₐ = Σ Cross·G_b·x on n cells from lo on.
func (t *Tensor) crossFluxes(q [][]float64, x []float64, lo, n int) {
	block := t.blocks.Get()
	defer t.blocks.Put(block)
	gradients := func(r *mesh.Run) {
		for a, root := range t.root {
			i, lower := r.Lo, r.Lo+r.Lower[a]
			simd.Gradient(block[a*n+i-lo:][:r.Hi-i], x[i:], root[lower:], x[lower:], root[i:], x[i+r.Upper[a]:])
		}
	}
	t.EachRun(lo, lo+n, gradients, gradients)
	for a, wall := range t.wall {
		if wall != nil {
			simd.MulAdd(block[a*n:][:n], wall[lo:], x[lo:])
		}
	}
	for a := range q {
		accumulate := simd.Mul
		for b := range q {
			if b != a {
				accumulate(q[a][lo:lo+n], t.Cross[Pair(a, b)][lo:], block[b*n:])
				accumulate = simd.MulAdd
			}
		}
	}
}

// addDivergence adds to dst the entries of Σ Gₐᵀqₐ from lo on.
func (t *Tensor) addDivergence(dst []float64, q [][]float64, lo int) {
	n, block := len(dst), t.blocks.Get()
	defer t.blocks.Put(block)
	divergence := func(r *mesh.Run) {
		i, sum := r.Lo, block[r.Lo-lo:r.Hi-lo]
		clear(sum)
		for a, root := range t.root {
			lower := i + r.Lower[a]
			simd.AddDivergence(sum, q[a][i:], root[lower:], q[a][lower:], root[i:], q[a][i+r.Upper[a]:])
		}
	}
	t.EachRun(lo, lo+n, divergence, divergence)
	simd.Combine(dst, 1, dst, 1, block)
	for a, wall := range t.wall {
		if wall != nil {
			simd.MulAdd(dst, wall[lo:], q[a][lo:])
		}
	}
}

// gradientRow returns row i of Gₐ: the lower neighbour, the cell and the upper neighbour.
func (t *Tensor) gradientRow(i, a int) (cells [3]int, values [3]float64) {
	lower, upper := t.Neighbours(i, a)
	below, above := t.root[a][lower], t.root[a][i]
	centre := below - above
	if t.wall[a] != nil {
		centre += t.wall[a][i]
	}
	return [3]int{lower, i, upper}, [3]float64{-below, centre, above}
}

// Diagonal sets dst to the diagonal of A.
func (t *Tensor) Diagonal(env *vec.Env, dst []float64) {
	env.Range(len(dst), func(lo, hi int) {
		t.Faces.DiagonalRange(dst[lo:hi], lo)
		var rows [3][3]float64
		for i := lo; i < hi; i++ {
			for a := range t.root {
				_, rows[a] = t.gradientRow(i, a)
				for b := range a {
					dst[i] += 2 * t.Cross[Pair(a, b)][i] * rows[a][1] * rows[b][1]
				}
			}
		}
	})
}

// Row visits terms that add up to row i of A.
func (t *Tensor) Row(i int, visit func(column int, value float64)) {
	t.Faces.Row(i, visit)
	for a := range t.root {
		cells, row := t.gradientRow(i, a)
		column := [3]float64{-row[0], row[1], -row[2]} // of Gₐ
		for b := range t.root {
			for k := 0; k < len(cells) && b != a; k++ {
				others, values := t.gradientRow(cells[k], b)
				for l, j := range others {
					visit(j, t.Cross[Pair(a, b)][cells[k]]*(column[k]*values[l]))
				}
			}
		}
	}
}
