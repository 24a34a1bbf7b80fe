package effective

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/operators"
)

// A medium is the faces of a periodic grid, with the weights w = α/h². Under a unit
// gradient along axis j, the potential steps by Δu + hⱼ across the faces of that
// axis, and by Δu across the others.
type medium struct {
	*vec.Env
	*stencil.Faces
	means
	spacing    []float64
	percolates [3]bool
}

func newMedium(env *vec.Env, a *operators.Elliptic, alpha []float64) *medium {
	faces, _ := core.Ask[*stencil.Faces](a)
	env = env.On(faces.Layout())
	m := &medium{Env: env, Faces: faces.Stored(env), means: meansOf(env, alpha), spacing: faces.Widths(), percolates: [3]bool{true, true, true}}
	if m.Insulating {
		m.percolates = percolation(env, m.Mesh, alpha)
	}
	return m
}

// eachSpan cuts the cells [lo, hi) into spans whose upper neighbours along an axis lie
// at one offset. With a negative direction, it is their lower neighbours.
func (m *medium) eachSpan(axis, direction, lo, hi int, visit func(lo, hi, offset int)) {
	stride, period := m.Axes[axis].Stride, m.Axes[axis].Period()
	ahead := (period + direction*stride) % period // in a slab of period cells, which wraps around
	for first := lo - lo%period; first < hi; first += period {
		wrap := first + period - ahead
		visit(max(lo, first), min(hi, wrap), ahead)
		visit(max(lo, wrap), min(hi, first+period), ahead-period)
	}
}

// imposed returns the step across a face of an axis that is due to a unit gradient along j.
func (m *medium) imposed(axis, j int) float64 {
	if axis == j {
		return m.spacing[j]
	}
	return 0
}

// residual sets r = ∇·(α(∇u + eⱼ)). Unlike b − Au, it takes no difference of two
// large fluxes in a good conductor.
func (m *medium) residual(r, u []float64, j int) {
	beyond := m.Beyond(m.Env, u)
	defer m.Return(beyond[:]...)
	m.Range(len(r), func(lo, hi int) {
		clear(r[lo:hi])
		for axis, w := range m.Weight {
			step := m.imposed(axis, j)
			if axis == 0 {
				addSeamFluxes(m.Faces, r, u, beyond, step, lo, hi)
			}
			m.eachSpan(axis, 1, lo, hi, func(lo, hi, upper int) {
				for i := lo; i < hi; i++ {
					r[i] += float64(w[i] * (u[i+upper] - u[i] + step)) // not fused, so that equal fluxes cancel
				}
			})
			m.eachSpan(axis, -1, lo, hi, func(lo, hi, lower int) {
				for i := lo; i < hi; i++ {
					r[i] -= float64(w[i+lower] * (u[i] - u[i+lower] + step))
				}
			})
		}
	})
}

// addSeamFluxes adds to the cells [lo, hi) of a residual what crosses the seams, under a step along axis 0. A nil u stands for 0.
func addSeamFluxes(f *stencil.Faces, r, u []float64, beyond mesh.Halo, step float64, lo, hi int) {
	f.EachSeam(lo, hi, func(end, face, from, to int) {
		for k, w := range f.Seams[end][face:][:to-from] {
			rise := 0.0
			if u != nil {
				rise = beyond[end][face+k] - u[from+k]
			}
			r[from+k] += float64(w * (rise + float64(2*end-1)*step))
		}
	})
}

// energy returns ⟨α (∇u + eⱼ)·(∇v + eₖ)⟩.
func (m *medium) energy(j, k int, u, v []float64) float64 {
	if j == k && m.Whole().Shape[j] == 1 {
		return m.voigt // the stencil has no face between a cell and itself
	}
	uBeyond, vBeyond := m.Beyond(m.Env, u), m.Beyond(m.Env, v)
	defer m.Return(append(uBeyond[:], vBeyond[:]...)...)
	return m.SumRange(len(u), func(lo, hi int) (sum float64) {
		m.EachSeamFace(uBeyond, lo, hi, func(end, i int, w, other float64) {
			if end == mesh.Upper {
				sum += w * (other - u[i] + m.imposed(0, j)) * (vBeyond[end][i%m.Axes[0].Stride] - v[i] + m.imposed(0, k))
			}
		})
		for axis, w := range m.Weight {
			uStep, vStep := m.imposed(axis, j), m.imposed(axis, k)
			m.eachSpan(axis, 1, lo, hi, func(lo, hi, upper int) {
				var part float64
				for i := lo; i < hi; i++ {
					part += w[i] * (u[i+upper] - u[i] + uStep) * (v[i+upper] - v[i] + vStep)
				}
				sum += part
			})
		}
		return sum
	}) / float64(m.Whole().Size)
}

// errorBound bounds r·A⁺r/n, the excess energy of a potential whose residual has
// the given norm. With no insulators, an eigenvalue of A above 0 is at least
// min α·(4/L)² for the longest side L. With them, a path may wind through every cell.
func (m *medium) errorBound(norm float64) float64 {
	n, length := float64(m.Whole().Size), 0.0
	for axis, h := range m.spacing {
		length = max(length, h*float64(m.Whole().Shape[axis]))
	}
	if m.Insulating {
		length = 2 * n * slices.Max(m.spacing)
	}
	flux := norm * length / 4
	return flux / m.least * flux / n
}

// tensor returns K from the potential of each axis, which is nil if it does not percolate.
func (m *medium) tensor(potentials [][]float64) *mat.SymDense {
	tensor := mat.NewSymDense(len(potentials), nil)
	for j, u := range potentials {
		for k, v := range potentials[:j+1] {
			if u == nil || v == nil {
				continue
			}
			value := m.energy(j, k, u, v)
			if j == k { // The bounds hold on the grid too, so only rounding or a failed solve crosses them.
				value = min(max(value, m.reuss), m.voigt)
			}
			tensor.SetSym(j, k, value)
		}
	}
	return tensor
}
