package stencil

import (
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Negated is the negative of a diffusion, as a code writes it that discretises ∇·(α∇u).
type Negated struct{ Faces *Faces }

// Apply sets dst = Ax. The two must not overlap.
func (n Negated) Apply(env *vec.Env, dst, x []float64) { n.ApplyDot(env, dst, x) }

// ApplyDot sets dst = Ax and returns x·Ax. The two must not overlap.
func (n Negated) ApplyDot(env *vec.Env, dst, x []float64) float64 {
	beyond := n.Faces.Beyond(env, x)
	defer env.Return(beyond[:]...)
	return env.SumRange(len(dst), func(lo, hi int) float64 {
		n.Faces.ApplyRange(dst[lo:hi], x, beyond, lo)
		simd.Scale(dst[lo:hi], -1, dst[lo:])
		return simd.Dot(dst[lo:hi], x[lo:hi])
	})
}

// Diagonal sets dst to the diagonal of A.
func (n Negated) Diagonal(env *vec.Env, dst []float64) {
	n.Faces.Diagonal(env, dst)
	env.Scale(dst, -1, dst)
}

// Row visits terms that add up to row i of A.
func (n Negated) Row(i int, visit func(column int, value float64)) {
	n.Faces.Row(i, func(column int, value float64) { visit(column, -value) })
}

// SizeRows describes the rows from lo on.
func (n Negated) SizeRows(dst core.RowSizes, lo int) {
	n.Faces.SizeRows(dst, lo)
	simd.Scale(dst.Diagonal, -1, dst.Diagonal)
	copy(dst.Sum, dst.Size)
}
