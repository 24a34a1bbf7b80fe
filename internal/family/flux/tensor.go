package flux

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// inverseTensor turns the A′ of the diagonal of K, which it overwrites, into the
// operator of K₀K⁻¹K₀. With K = SρS for a diagonal S, that is (K₀/S)·ρ⁻¹·(K₀/S): the
// same faces, with ρ⁻¹ to couple them in each cell. It is positive because ρ⁻¹ is.
func (d filling) inverseTensor(faces *stencil.Faces) *stencil.Tensor {
	d.separateWalls(faces)
	diagonal, cross := invertCorrelations(d.env, d.Cross, len(faces.Shape))
	t, mean := stencil.NewTensor(d.env, faces, cross), vec.New(faces.Size)
	for axis, r := range diagonal {
		for end, terms := range faces.Walls[axis] {
			if terms != nil {
				faces.Axes[axis].EachEndCell(end, 0, faces.Size, func(face, i int) { terms[face] *= r[i] })
			}
		}
		faces.Sweep(d.env, func(run *mesh.Run) {
			simd.Combine(mean[run.Lo:run.Hi], 0.5, r[run.Lo:], 0.5, r[run.Lo+run.Upper[axis]:])
		})
		d.env.Mul(faces.Weight[axis], faces.Weight[axis], mean)
	}
	return t
}

// separateWalls shares out the row sums of A′, which it holds as a shift, as the reference does.
func (d filling) separateWalls(faces *stencil.Faces) {
	if !faces.Grounded() {
		return
	}
	shares := d.referenceRowSums()
	for i, total := range shares {
		if total > 0 {
			shares[i] = faces.Shift[i] / total
		}
	}
	d.env.Scale(faces.Shift, d.reference.Shift, shares)
	for a, weight := range d.reference.Weight {
		faces.SetWalls(a, weight, shares)
	}
}

// invertCorrelations returns the entries of ρ⁻¹ on and off its diagonal.
func invertCorrelations(env *vec.Env, rho [][]float64, dims int) (diagonal, cross [][]float64) {
	for range rho {
		cross = append(cross, vec.New(len(rho[0])))
	}
	for range dims {
		diagonal = append(diagonal, vec.New(len(rho[0])))
	}
	env.Range(len(rho[0]), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			var r [3]float64
			for pair := range rho {
				r[pair] = rho[pair][i]
			}
			scale := definiteScale(r, dims)
			p, q, s := scale*r[0], scale*r[1], scale*r[2]
			inverse := 1 / (1 + 2*p*q*s - p*p - q*q - s*s)
			on, off := [3]float64{1 - s*s, 1 - q*q, 1 - p*p}, [3]float64{q*s - p, p*s - q, p*q - s}
			for a := range diagonal {
				diagonal[a][i] = on[a] * inverse
			}
			for pair := range rho {
				cross[pair][i] = off[pair] * inverse
			}
		}
	})
	return diagonal, cross
}

// definiteScale returns the factor on the cross terms that makes an estimate of ρ
// definite. A negative eigenvalue shows how far off the estimate is, so it is mirrored.
func definiteScale(r [3]float64, dims int) float64 {
	const floor = 1e-4
	depth := math.Abs(r[0]) // one less the least eigenvalue
	if dims == 3 {
		size := math.Sqrt((r[0]*r[0] + r[1]*r[1] + r[2]*r[2]) / 3)
		if depth = 2 * size; depth > 1-floor { // then that bound will not do
			depth *= math.Cos(math.Acos(min(1, max(-1, -r[0]*r[1]*r[2]/(size*size*size)))) / 3)
		}
	}
	if depth <= 1-floor {
		return 1
	}
	return (1 - min(0.5, max(floor, depth-1))) / depth
}
