package operators

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A wallGain is what b gains from a unit of the value or flux on each face of a wall.
type wallGain struct {
	own    []float64  // in the cell of each face
	beside []sideGain // in other cells
	// beta, unless it is 0, divides the data first, as the gain of a large one would underflow.
	beta float64
}

type sideGain struct {
	face, cell int
	gain       float64
}

type wallGains map[fdgrid.Wall]wallGain

// newWallGains takes the velocity of an [Advection], or nil.
//
// The face lies h/2 from the centre, so a flux q and a value g are related by
// q = 2α(g − u)/h. Diffusion brings q/h into the cell, and the flow v(g − u)/h.
// The datum of a Robin wall is β times a value.
func newWallGains(g *fdgrid.Grid, alpha stencil.Coefficient, velocity [][]float64, upwind bool) wallGains {
	gains, m := wallGains{}, mesh.Of(g)
	for _, w := range g.Walls() {
		axis, end := m.Axes[w.Axis], endOf(w)
		gain, h := make([]float64, m.WallFaces(w.Axis, end)), m.EndWidth(w.Axis, end)
		beta, large := m.Beta[w.Axis][end], 0.0
		if beta > 1 {
			large = beta
		}
		axis.EachEndCell(end, 0, m.Size, func(face, i int) {
			diffusion, flow := 2*(1/(h*h))*alpha.AtWall(m, w.Axis, end, i), 0.0
			if velocity != nil {
				flow = inflow(velocity[w.Axis][i]/h, w.Upper, upwind)
			}
			switch {
			case axis.Ends[end] == mesh.Dirichlet:
				gain[face] = diffusion + flow
			case diffusion > 0 && large > 0:
				gain[face] = (1 + flow/diffusion) / (h/beta + 1/diffusion)
			case diffusion > 0:
				gain[face] = (1 + flow/diffusion) / (h + beta/diffusion)
			}
		})
		gains[w] = wallGain{own: gain, beta: large}
	}
	return gains
}

// needPlainGrid refuses what only [Elliptic] supports.
func needPlainGrid(g *fdgrid.Grid) error {
	if err := core.Grid(g); err != nil {
		return err
	}
	m := mesh.Of(g)
	for a, axis := range m.Axes {
		if m.Uneven[a] != nil || slices.Contains(axis.Ends[:], mesh.Robin) {
			return fmt.Errorf("%w: axis %d has a Robin wall or cells of varying width, which only Elliptic supports", core.ErrInvalid, a)
		}
	}
	return nil
}

// inflow returns the inward part of v at a wall. Upwind, what flows out has the
// value of the cell, and so counts for nothing.
func inflow(v float64, upper, upwind bool) float64 {
	if upper {
		v = -v
	}
	if upwind {
		return max(v, 0)
	}
	return v
}

func endOf(w fdgrid.Wall) int {
	if w.Upper {
		return mesh.Upper
	}
	return mesh.Lower
}

// add is AddWall. It changes b only if it succeeds.
func (gains wallGains) add(b []float64, g *fdgrid.Grid, w fdgrid.Wall, data []float64) error {
	if g == nil {
		return errUnbuilt
	}
	values, err := gains.values(b, g, w, data)
	if err := g.Comm().Agree(err); err != nil {
		return err
	}
	gain := gains[w]
	mesh.Of(g).Axes[w.Axis].EachEndCell(endOf(w), 0, len(b), func(face, cell int) { b[cell] += gain.own[face] * values[face] })
	for _, side := range gain.beside {
		b[side.cell] += side.gain * values[side.face]
	}
	return nil
}

// values checks the arguments of add, and returns what each gain multiplies.
func (gains wallGains) values(b []float64, g *fdgrid.Grid, w fdgrid.Wall, data []float64) ([]float64, error) {
	gain, ok := gains[w]
	if !ok {
		return nil, fmt.Errorf("%w: a grid with the boundaries %v lacks %v", core.ErrInvalid, g.Boundaries(), w)
	}
	if err := stencil.CheckCells("b", b, mesh.Of(g)); err != nil {
		return nil, err
	}
	faces := len(gain.own)
	if len(data) != 1 && len(data) != faces {
		return nil, fmt.Errorf("%w: %d values for %v; give 1, or one for each of its %d faces", core.ErrShape, len(data), w, faces)
	}
	values := slices.Repeat(data, faces/max(1, len(data))) // a copy, as data may be part of b
	for face, v := range values {
		values[face] /= cmp.Or(gain.beta, 1)
		if term := gain.own[face] * values[face]; !vec.IsFinite(term) {
			if lo, hi := g.Slab(); w.Axis > 0 {
				face += faces / (hi - lo) * lo // those of the slabs before ours
			}
			return nil, fmt.Errorf("%w: the value %v at face %d of %v would add %v to b", core.ErrNotFinite, v, face, w, term)
		}
	}
	return values, nil
}

// AddWall adds to the right-hand side b the data of a wall, which are otherwise 0.
// On a Dirichlet wall they are the values of u. On a Neumann wall they are the flux
// into the grid per unit of area, α·∂u/∂n for the outward normal n. On a Robin wall
// they are α·∂u/∂n + βu, which is β·u₀ for an exchange with surroundings at u₀.
//
// Give one number for the whole wall, or one for each of its faces, in the order of
// [fdgrid.Grid.SampleWall]. Those at insulating cells have no effect. A does not
// depend on the data, so one preconditioner serves for any.
func (e *Elliptic) AddWall(b []float64, w fdgrid.Wall, data ...float64) error {
	return e.walls.add(b, e.grid, w, data)
}

// AddWall is as [Elliptic.AddWall]. The flux on a Neumann wall is that of diffusion alone.
func (a *Advection) AddWall(b []float64, w fdgrid.Wall, data ...float64) error {
	return a.walls.add(b, a.grid, w, data)
}

// AddWall is as [Elliptic.AddWall]. The flux on a Neumann wall is n·K∇u.
func (t *Tensor) AddWall(b []float64, w fdgrid.Wall, data ...float64) error {
	return t.walls.add(b, t.grid, w, data)
}
