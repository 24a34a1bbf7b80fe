package krylov

import (
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// gmres is a cycle of right-preconditioned GMRES: Saad and Schultz, SIAM J. Sci. Stat.
// Comput. 7, 1986. It builds an orthonormal basis V of the Krylov space of AC, and adds to
// x the CVy that leaves the least residual. The flexible form keeps Z = CV and adds Zy:
// Saad, SIAM J. Sci. Comput. 14, 1993.
func gmres(s *solve, flexible bool) error {
	first := s.norm
	keepZ, room := flexible || s.c == nil, s.roomForC()
	v, z := [][]float64{s.r}, [][]float64(nil)
	s.Scale(v[0], 1/s.norm, v[0])
	fit := hessenberg{g: []float64{s.norm}}
	s.keep(true)

	for j, steps := 0, s.restart(flexible); ; j++ {
		if keepZ && j > 0 {
			room = s.roomForC()
		}
		zj, err := s.precondition(room, v[j])
		if err != nil {
			return err
		}
		z = append(z, zj)
		w := s.vector()
		if err := s.apply(w, zj); err != nil {
			return err
		}
		v = append(v, w)
		h := s.Orthogonalize(v)
		length := h[j+1]
		if !vec.IsFinite(length) {
			if err := core.Finite(s.Env, preconditionedName, zj, nil); err != nil {
				return err
			}
			return blame(s.Env, productName, w)
		}
		if !fit.add(h) {
			// AC is singular on this space. A restart may help if x has moved.
			if j == 0 {
				return errSingular
			}
			break
		}
		if s.step(fit.residual()) || j+1 == steps || length == 0 || s.restartsEarly(flexible, j+1, fit.residual()/first) {
			break
		}
		s.Scale(w, 1/length, w)
	}
	y := fit.solve()
	s.atZero = false
	if keepZ {
		s.AddCombination(s.x, y, z[:len(y)])
		return nil
	}
	return s.addPreconditioned(room, y, v[:len(y)])
}

// addPreconditioned adds CVy to x. It overwrites the first vector of V.
func (s *solve) addPreconditioned(room, y []float64, v [][]float64) error {
	sum := v[0]
	s.Scale(sum, y[0], sum)
	s.AddCombination(sum, y[1:], v[1:])
	z, err := s.precondition(room, sum)
	if err != nil {
		return err
	}
	if s.FirstNonFinite(z) >= 0 {
		return blame(s.Env, preconditionedName, z)
	}
	s.AddScaled(s.x, 1, z)
	return nil
}

// restartsEarly ends a flexible cycle that converges so fast that a restart loses nothing, if the product
// that this takes is one of our own stencils, and so cheaper than to pass over the long vectors.
func (s *solve) restartsEarly(flexible bool, steps int, fall float64) bool {
	const long, block, gain = 1 << 18, 3, 0.2
	_, cheap := core.Ask[core.RowSizer](s.a)
	return flexible && cheap && s.settings.Restart == 0 && s.Total(s.n) >= long && steps%block == 0 && fall < math.Pow(gain, float64(steps/block))
}

// restart returns the number of steps in a cycle.
func (s *solve) restart(flexible bool) int {
	steps := s.settings.Restart
	if steps == 0 {
		steps = (1 << 30) / 8 / s.Total(s.n)
		if flexible {
			steps /= 2
		}
		steps = min(max(steps, 20), 100)
	}
	return min(steps, s.Total(s.n))
}
