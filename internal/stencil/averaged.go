package stencil

import (
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Averaged is a diffusion whose rows are divided by the volumes of their cells.
type Averaged struct {
	Faces *Faces
	// PerVolume is one over each volume.
	PerVolume []float64
}

// Apply sets dst = Ax. The two must not overlap.
func (a Averaged) Apply(env *vec.Env, dst, x []float64) {
	beyond := a.Faces.Beyond(env, x)
	defer env.Return(beyond[:]...)
	env.Range(len(dst), func(lo, hi int) {
		a.Faces.ApplyRange(dst[lo:hi], x, beyond, lo)
		simd.Mul(dst[lo:hi], dst[lo:], a.PerVolume[lo:])
	})
}

// ApplyTranspose sets dst = Aᵀx.
func (a Averaged) ApplyTranspose(env *vec.Env, dst, x []float64) {
	scaled := env.Borrow(len(x))
	defer env.Return(scaled)
	env.Mul(scaled, x, a.PerVolume)
	a.Faces.Apply(env, dst, scaled)
}

// Diagonal sets dst to the diagonal of A.
func (a Averaged) Diagonal(env *vec.Env, dst []float64) {
	a.Faces.Diagonal(env, dst)
	env.Mul(dst, dst, a.PerVolume)
}

// Row visits terms that add up to row i of A.
func (a Averaged) Row(i int, visit func(column int, value float64)) {
	a.Faces.Row(i, func(column int, value float64) { visit(column, value*a.PerVolume[i]) })
}

// SizeRows describes the rows from lo on.
func (a Averaged) SizeRows(dst core.RowSizes, lo int) {
	a.Faces.SizeRows(dst, lo)
	for _, sizes := range [][]float64{dst.Diagonal, dst.Sum, dst.Size} {
		simd.Mul(sizes, sizes, a.PerVolume[lo:])
	}
}
