package twolevel

import (
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family/twolevel/lowmodes"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/dense"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A lowBlock is the Cholesky factor of S·A·S on the low modes.
type lowBlock struct {
	factor []float64
	n      int
	kind   string
}

func (b *lowBlock) solve(x []float64) { dense.CholeskySolve(b.factor, b.n, x) }

// factorBlock rests on the identity u·SASu = Σ_faces w·sᵢ·sⱼ·(uᵢ − uⱼ)² + Σ_cells V·u².
func factorBlock(env *vec.Env, d *inspect.Medium, dst *lowBlock, set *lowmodes.Set, s []float64, reference stencil.Laplacian) error {
	potential, block, n := env.Borrow(len(s)), set.NewBlock(env), len(set.Modes)
	defer block.Finish(env)
	defer env.Return(potential)
	beyond := d.Faces.Beyond(env, s)
	defer env.Return(beyond[:]...)
	setPotential := func() {
		env.Range(len(s), func(lo, hi int) {
			d.Faces.ApplyRange(potential[lo:hi], s, beyond, lo)
			simd.Mul(potential[lo:hi], potential[lo:], s[lo:])
		})
	}
	factor := func(leastPivot float64) bool {
		if d.Mean.Eigenvalue(set.Modes[0]) == 0 || d.NearlySingular() {
			block.Matrix[0] += d.Mean.Gap() // √α is null, and is not orthogonal to the constant mode
		}
		pivot, ok := dense.Cholesky(env, block.Matrix, n)
		return !env.Peers.Any(!ok || !(pivot > leastPivot))
	}

	// The cheap block takes each w·sᵢ·sⱼ for the Laplacian's weight, as it is without a shift.
	if reference.Shift == 0 {
		setPotential()
		d.EachWall(func(i, axis int, _, term float64) { potential[i] -= term * reference.Weight[axis] })
		block.AddPotential(env, potential)
		for i, eigenvalue := range set.Eigenvalues {
			block.Matrix[i*(n+1)] += eigenvalue
		}
		if factor(0.01) {
			*dst = lowBlock{block.Matrix, n, "potential"}
			return nil
		}
		env.Zero(block.Matrix)
	}

	setPotential()
	block.AddPotential(env, potential)
	faces := d.Faces.Stored(env)
	for axis := range faces.Weight {
		if d.Mean.Shape[axis] > 1 {
			if scaledFaceSums(env, potential, faces, axis, s); axis == 0 {
				faces.EachSeamFace(beyond, 0, len(s), func(_, i int, w, other float64) { potential[i] += w * other * s[i] })
			}
			block.AddFaces(env, axis, potential)
		}
	}
	for i := range n {
		block.Matrix[i*(n+1)] *= 1 + 1e-10 // beyond the rounding error of the sums
	}
	if !factor(0) {
		return core.Unsuited("it is singular to working precision on the low modes; its contrast is too high")
	}
	*dst = lowBlock{block.Matrix, n, "Galerkin"}
	return nil
}

// scaledFaceSums sets dst to the sum of w·sᵢ·sⱼ over the two faces of each cell along an axis.
func scaledFaceSums(env *vec.Env, dst []float64, f *stencil.Faces, axis int, s []float64) {
	f.Sweep(env, func(r *mesh.Run) {
		out, w, lower := dst[r.Lo:r.Hi], f.Weight[axis], r.Lo+r.Lower[axis]
		simd.Mul(out, w[lower:], s[lower:])
		simd.MulAdd(out, w[r.Lo:], s[r.Lo+r.Upper[axis]:])
		simd.Mul(out, out, s[r.Lo:])
	})
}
