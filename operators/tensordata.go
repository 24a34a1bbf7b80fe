package operators

import (
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A corner of a cell is where one face of each axis meets. On those faces the vector
// t = √w·Δu of [stencil.Tensor] drives the scaled flux Rt.
type corner struct {
	// response maps what is known on each face to Rt. That is t, except on a Neumann
	// wall, where it is Rt itself.
	response [3][3]float64
	// slope is how t on each face grows with u in the cell, and falls with u beyond.
	slope  [3]float64
	beyond [3]int // -1 at a wall
}

// A tensorMedium is a tensor before [insulate] has changed its faces and correlations.
type tensorMedium struct {
	*stencil.Faces
	diagonal, rho [][]float64
}

// corner returns that of cell i which is upper along the axes whose bits are set.
func (m tensorMedium) corner(i, upperBits int) (c corner) {
	for a := range m.Axes {
		c.response[a][a] = 1
		for b := 0; b < a && m.rho != nil; b++ {
			c.response[a][b], c.response[b][a] = m.rho[stencil.Pair(a, b)][i], m.rho[stencil.Pair(a, b)][i]
		}
	}
	for a, axis := range m.Axes {
		lower, upper := m.Neighbours(i, a)
		beyond, weight, sign, wraps := lower, m.Weight[a][lower], 1.0, lower >= i
		if upperBits>>a&1 == 1 {
			beyond, weight, sign, wraps = upper, m.Weight[a][i], -1, upper <= i
		}
		if wraps && axis.Ends[upperBits>>a&1] == mesh.Dirichlet {
			beyond, weight = -1, 4*axis.Scale()*m.diagonal[a][i]
		} else if wraps && axis.Ends[upperBits>>a&1] == mesh.Neumann {
			beyond = -1
			c.exchange(a)
		}
		c.slope[a], c.beyond[a] = sign*math.Sqrt(weight), beyond
	}
	return c
}

// exchange makes the flux along an axis a known, in place of t. Its own row is not needed again.
func (c *corner) exchange(axis int) {
	pivot := c.response[axis]
	for a := range c.response {
		factor := c.response[a][axis] / pivot[axis]
		for b := range pivot {
			c.response[a][b] -= factor * pivot[b]
		}
		c.response[a][axis] = factor
	}
}

// wallGains returns the gains of every wall. Through the cross terms, the data on a
// face also drive a flux along the wall, and so reach the cells beside its own.
func (m tensorMedium) wallGains(g *fdgrid.Grid) wallGains {
	gains := wallGains{}
	for _, w := range g.Walls() {
		axis, h := m.Axes[w.Axis], g.Spacing()[w.Axis]
		gain := wallGain{own: make([]float64, g.Size()/g.Shape()[w.Axis])}
		axis.EachEndCell(endOf(w), 0, m.Size, func(face, i int) {
			// What a unit of the data makes known at a corner: t, or else Rt.
			known := 2 * math.Sqrt(axis.Scale()*m.diagonal[w.Axis][i])
			if axis.Ends[endOf(w)] == mesh.Neumann {
				known, gain.own[face] = 1/math.Sqrt(m.diagonal[w.Axis][i]), 1/h
			}
			if !w.Upper {
				known = -known
			}
			m.addCorners(&gain, w, face, i, known)
		})
		gains[w] = gain
	}
	return gains
}

// addCorners moves to b the fluxes that the data drive at the corners of cell i on a wall.
func (m tensorMedium) addCorners(gain *wallGain, w fdgrid.Wall, face, i int, known float64) {
	var beside [3][2]sideGain // by axis and side
	corners := 1 << len(m.Axes)
	for bits := range corners {
		if (bits>>w.Axis&1 == 1) != w.Upper {
			continue
		}
		c := m.corner(i, bits)
		for a := range m.Axes {
			flux, side := c.slope[a]*c.response[a][w.Axis]*known/float64(corners), &beside[a][bits>>a&1]
			gain.own[face] -= flux
			*side = sideGain{face, c.beyond[a], side.gain + flux}
		}
	}
	for _, sides := range beside {
		for _, side := range sides {
			if side.gain != 0 && side.cell >= 0 {
				gain.beside = append(gain.beside, side)
			}
		}
	}
}
