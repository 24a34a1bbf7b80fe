package inspect

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// How far an operator reaches.
const (
	star = iota
	box
	lines // any distance, but only along the axes
	far
)

// errNoStencil matches both [core.ErrUnsuited] and [ErrBeyondStencil].
var errNoStencil = core.Unsuited("it has no stencil: %w", ErrBeyondStencil)

// probeStencil recovers the stencil of radius 1.
func (s *Subject) probeStencil() (*stencil.Points, error) {
	if s.Peers != nil && s.Shape()[0] < 3 {
		return nil, core.Unsuited("ranks cannot read a stencil off fewer than 3 planes")
	}
	reach, err := s.reach()
	for ; err == nil && reach <= box; reach++ {
		if p, err := s.Recover(1, reach == box); !errors.Is(err, ErrBeyondStencil) {
			return p, err
		}
	}
	return nil, cmp.Or(err, errNoStencil)
}

// reach tells from one product how far the operator reaches at least, which spares a non-local
// one the colouring probes. If it is local with the axes in another order, the subject takes that order.
func (s *Subject) reach() (int, error) {
	u, v, centre := vec.New(s.N), vec.New(s.N), s.Mesh.Whole().CellAt(0.4, 0.4, 0.4)
	setCell(s.Env, u, centre, 1)
	if err := s.Probe(v, u); err != nil {
		return 0, err
	}
	negligible := 1e-5 * s.Norm(v)
	on := func(m *mesh.Mesh) int {
		s.Copy(u, v)
		return reachOn(s.Env, m, u, centre, negligible)
	}
	reach := on(s.Mesh.Whole())
	if s.entries == nil && reach == star && math.Abs(s.At(v, centre)) >= (1-1e-12)*s.Norm(v) { // The cell may lie under a mask.
		return s.reachOfComb(u, v)
	}
	if s.Peers != nil && reach > box {
		return far, ErrNotLocal
	}
	for _, other := range s.Mesh.Permutations() {
		if reach > box && s.entries == nil && !slices.Equal(other.Shape, s.Mesh.Shape) && on(other) <= box {
			s.moveTo(other)
			return on(other), nil
		}
	}
	if reach > box {
		s.record.impulse = &Impulse{centre, v}
	}
	if s.Copy(u, v); reach == far && offLines(s.Env, s.Mesh, u, centre) <= negligible {
		reach = lines
	}
	if reach == far {
		return far, ErrNotLocal
	}
	return reach, nil
}

// reachOfComb tells whether the responses to many impulses stay among the cells that touch them. It overwrites u and v.
func (s *Subject) reachOfComb(u, v []float64) (int, error) {
	const step = 5
	within := func(i, radius int) bool {
		return !slices.ContainsFunc(s.Mesh.Whole().Axes, func(a mesh.Axis) bool {
			at := (s.Offset() + i) / a.Stride % a.Cells
			return a.Cells >= step && (at >= a.Cells/step*step || max(at%step-2, 2-at%step) > radius)
		})
	}
	for i := range u {
		if u[i] = 0; within(i, 0) {
			u[i] = 1
		}
	}
	if err := s.Probe(v, u); err != nil {
		return 0, err
	}
	for i, value := range v {
		if u[i] = value; within(i, 1) {
			u[i] = 0
		}
	}
	if s.Norm(u) > 1e-5*s.Norm(v) {
		return far, ErrNotLocal
	}
	return star, nil
}

// setCell sets entry i of the whole vector, if we have it.
func setCell(env *vec.Env, x []float64, i int, value float64) {
	if i -= env.Offset(); i >= 0 && i < len(x) {
		x[i] = value
	}
}

// reachOn classifies the response to an impulse, which it overwrites.
func reachOn(env *vec.Env, m *mesh.Mesh, v []float64, centre int, negligible float64) int {
	setCell(env, v, centre, 0)
	for reach := range lines {
		cells := []int{centre}
		for axis := range m.Axes {
			for _, i := range cells {
				lower, upper := m.Neighbours(i, axis)
				setCell(env, v, lower, 0)
				if setCell(env, v, upper, 0); reach == box {
					cells = append(cells, lower, upper)
				}
			}
		}
		if env.Norm(v) <= negligible {
			return reach
		}
	}
	return far
}

// offLines returns the norm of a response away from the lines through the centre, and overwrites it.
func offLines(env *vec.Env, m *mesh.Mesh, v []float64, centre int) float64 {
	v[centre] = 0
	for axis := range m.Axes {
		for _, i := m.Neighbours(centre, axis); i != centre; _, i = m.Neighbours(i, axis) {
			v[i] = 0
		}
	}
	return env.Norm(v)
}
