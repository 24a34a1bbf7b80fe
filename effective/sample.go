package effective

import (
	"math"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/operators"
)

// A sample is a medium between plates at the ends of an axis. Under a unit gradient the
// potential is x + u, with u = 0 on both plates. It steps by Δu + h across the faces of
// that axis, by Δu + h/2 at the plates, and by Δu across the other faces.
type sample struct {
	*vec.Env
	*mesh.Mesh
	means
	axis     int
	contacts []contact // nil if α has no zeros
	a        *operators.Elliptic
	faces    *stencil.Faces // of a; a scan leaves no room to store their weights
}

var blocks = vec.NewVectorPool(par.Block)

// collect frees the garbage of a large sample now, as the collector would wait for the heap to
// double. Idle scratch takes two cycles, and its pages are too scattered to serve a long vector.
func (s *sample) collect() {
	if s.Size >= 1<<21 {
		runtime.GC()
		debug.FreeOSMemory()
	}
}

// conducts reports whether a path joins the plates.
func (s *sample) conducts() bool {
	return s.contacts == nil || s.Env.Peers.Any(slices.Contains(s.contacts, bothPlates))
}

// discretise builds the operator of the cells that are joined to both plates. No others carry a flux.
func (s *sample) discretise(g *fdgrid.Grid, alpha []float64) (err error) {
	if s.contacts != nil {
		through := s.Borrow(s.Size)
		defer s.Return(through)
		s.Range(s.Size, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				if through[i] = 0; s.contacts[i] == bothPlates {
					through[i] = alpha[i]
				}
			}
		})
		alpha = through
	}
	if s.a, err = operators.NewElliptic(g, alpha, nil); err == nil {
		s.faces, _ = core.Ask[*stencil.Faces](s.a)
	}
	return err
}

// weights returns those of the faces between the cells first + k and first + k + stride, for
// those of the cells [lo, hi) that have both. From the end of a line to the next, it is 0.
func (s *sample) weights(room []float64, axis, lo, hi int) (w []float64, first int) {
	if lo, hi = max(lo, 0), min(hi, s.Size-s.Axes[axis].Stride); lo >= hi {
		return nil, 0
	}
	return s.faces.WeightRange(room[:hi-lo], axis, lo), lo
}

// imposed returns the step across a face of an axis that is due to the unit gradient.
func (s *sample) imposed(axis int) float64 {
	if axis == s.axis {
		return s.Axes[axis].Width
	}
	return 0
}

// eachPlateFace visits those of the cells [lo, hi), with the imposed step from the plate to the cell.
func (s *sample) eachPlateFace(lo, hi int, visit func(i int, w, step float64)) {
	axis := s.Axes[s.axis]
	for end, step := range []float64{mesh.Lower: axis.Width / 2, mesh.Upper: -axis.Width / 2} {
		w := s.faces.Walls[s.axis][end]
		axis.EachEndCell(end, lo, hi, func(face, i int) { visit(i, w[face], step) })
	}
}

// residual sets r = ∇·(α(∇u + e)) as [medium.residual] does. A nil u stands for 0.
func (s *sample) residual(r, u []float64) {
	rise := func(from, to int) float64 {
		if u == nil {
			return 0
		}
		return u[to] - u[from]
	}
	var beyond mesh.Halo
	if u != nil {
		beyond = s.Beyond(s.Env, u)
		defer s.Return(beyond[:]...)
	}
	s.For(par.Count(s.Size, par.Block), s.Size, func(block int) {
		lo, hi := block*par.Block, min(s.Size, (block+1)*par.Block)
		room := blocks.Get()
		defer blocks.Put(room)
		clear(r[lo:hi])
		addSeamFluxes(s.faces, r, u, beyond, s.imposed(0), lo, hi)
		for a, axis := range s.Axes {
			stride, step := axis.Stride, s.imposed(a)
			if u == nil && step == 0 {
				continue
			}
			above, first := s.weights(room, a, lo, hi)
			for k, w := range above {
				r[first+k] += float64(w * (rise(first+k, first+k+stride) + step)) // not fused, so that equal fluxes cancel
			}
			below, first := s.weights(room, a, lo-stride, hi-stride)
			for k, w := range below {
				r[first+k+stride] -= float64(w * (rise(first+k, first+k+stride) + step))
			}
		}
		s.eachPlateFace(lo, hi, func(i int, w, step float64) {
			if u != nil {
				step += u[i]
			}
			r[i] -= float64(w * step)
		})
	})
}

// energy returns ⟨α |∇u + e|²⟩, which is least for the solution, and is then the conductivity.
func (s *sample) energy(u []float64) float64 {
	beyond := s.Beyond(s.Env, u)
	defer s.Return(beyond[:]...)
	return s.SumRange(s.Size, func(lo, hi int) (sum float64) {
		s.faces.EachSeamFace(beyond, lo, hi, func(end, i int, w, other float64) {
			if rise := other - u[i] + s.imposed(0); end == mesh.Upper {
				sum += w * rise * rise
			}
		})
		room := blocks.Get()
		defer blocks.Put(room)
		for a, axis := range s.Axes {
			above, first := s.weights(room, a, lo, hi)
			step, part := s.imposed(a), 0.0
			for k, w := range above {
				rise := u[first+k+axis.Stride] - u[first+k] + step
				part += w * rise * rise
			}
			sum += part
		}
		s.eachPlateFace(lo, hi, func(i int, w, step float64) { sum += w * (u[i] + step) * (u[i] + step) })
		return sum
	}) / float64(s.Whole().Size)
}

func (s *sample) length() float64 { return s.Axes[s.axis].Width * float64(s.Whole().Shape[s.axis]) }

// errorBound bounds r·A⁻¹r/n, the excess energy of a potential whose residual has the given
// norm. With no insulators, an eigenvalue of A is at least min α·(2/L)².
func (s *sample) errorBound(norm float64) float64 {
	if s.hasZeros {
		return math.Inf(1)
	}
	flux := norm * s.length() / 2
	return flux / s.least * flux / float64(s.Whole().Size)
}

// potential turns u into 1 − (x + u)/L. A cell that was left out gets the value of its plate, or 0.
func (s *sample) potential(u []float64) []float64 {
	axis, length, first := s.Whole().Axes[s.axis], s.length(), s.Offset()
	s.Range(s.Size, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			switch {
			case s.contacts == nil || s.contacts[i] == bothPlates:
				u[i] = 1 - (float64((first+i)/axis.Stride%axis.Cells)+0.5)/float64(axis.Cells) - u[i]/length
			case s.contacts[i] == lowerPlate:
				u[i] = 1
			default:
				u[i] = 0
			}
		}
	})
	return u
}
