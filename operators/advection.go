package operators

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// AdvectionSettings are the optional parts of an [Advection] operator. The zero
// value means central differences and σ = 0.
type AdvectionSettings struct {
	// Upwind takes each face's u from the cell upstream. That is only first order,
	// but never oscillates, as central differences do where |v|h/α exceeds 2.
	Upwind bool
	// Shift and ShiftField are as in [EllipticSettings].
	Shift      float64
	ShiftField []float64

	_ struct{} // literals must name their fields, so that more can be added
}

// Advection is the operator −∇·(α∇u) + v·∇u + σu, which is not symmetric. It is
// [Elliptic] plus Σ (v·n)(u_face − u)/h over the faces of each cell, where a face
// takes the mean velocity of its two cells. On a Neumann wall ∂u/∂n = 0, so the
// flow may carry u through it.
//
// Away from walls, the transpose is the conservative form −∇·(α∇u) − ∇·(vu) + σu.
type Advection struct{ local }

// NewAdvection returns the operator with the coefficient alpha and one component of
// the velocity for each axis, all with one value for each cell. It keeps none of them.
//
// With no shift and no Dirichlet wall, the constants are the null space of A. The
// solvers need them to be that of Aᵀ too, which holds only if as much flows into each
// cell as out of it, with Neumann walls closed. Any other velocity is then an error.
// Central differences of a stream function pass on a periodic grid.
func NewAdvection(g *fdgrid.Grid, alpha []float64, velocity [][]float64, s *AdvectionSettings) (*Advection, error) {
	if err := needPlainGrid(g); err != nil {
		return nil, err
	}
	if len(velocity) != g.Dims() {
		return nil, fmt.Errorf("%w: the velocity has %d components, but the grid is %v", core.ErrShape, len(velocity), g)
	}
	s = cmp.Or(s, &AdvectionSettings{})
	env := vec.Default
	m, shift, err := (&EllipticSettings{Shift: s.Shift, ShiftField: s.ShiftField}).on(g)
	if err := cmp.Or(err, stencil.CheckPositive(env, alpha, m)); err != nil {
		return nil, err
	}
	faces, err := stencil.Discretise(env, m, alpha, shift)
	if err != nil {
		return nil, err
	}
	d := &stencil.Directed{Mesh: m, Up: faces.Stored(env).Weight, RowSums: faces.RowSums(env)}
	for a, v := range velocity {
		if err := checkField(fmt.Sprintf("component %d of the velocity", a), v, g); err != nil {
			return nil, err
		}
		d.Down = append(d.Down, advect(d, a, v, s.Upwind))
	}
	transpose := d.Transpose(env)
	if err := core.Finite(env, "the sum of a column", transpose.RowSums, d.Shape); err != nil {
		return nil, fmt.Errorf("%w; v/h overflows, so change the units", err)
	}
	if d.RowSums == nil {
		if err := checkDivergence(d, transpose.RowSums); err != nil {
			return nil, err
		}
		transpose.RowSums = nil
	}
	a := &Advection{}
	a.local = newLocal(a, g, d, transpose.Apply, faces.NullSpace(env), newWallGains(g, stencil.Coefficient{Fields: [][]float64{alpha}}, velocity, s.Upwind))
	return a, nil
}

// advect adds the flow along an axis to d, whose weights become those in the rows
// of the lower cells. It returns those in the rows of the upper cells.
func advect(d *stencil.Directed, axis int, v []float64, upwind bool) (down []float64) {
	h, up := d.Axes[axis].Width, d.Up[axis]
	down = vec.New(len(v))
	d.Sweep(vec.Default, func(r *mesh.Run) {
		for i := r.Lo; i < r.Hi; i++ {
			down[i] = (v[i]/4 + v[i+r.Upper[axis]]/4) / h
		}
	})
	for i, half := range down {
		if up[i] == 0 { // a wall
			half = 0
		}
		if upwind {
			up[i], down[i] = up[i]+2*max(-half, 0), up[i]+2*max(half, 0)
		} else {
			up[i], down[i] = up[i]-half, up[i]+half
		}
	}
	for end, kind := range d.Axes[axis].Ends {
		if kind == mesh.Dirichlet {
			d.Axes[axis].EachEndCell(end, 0, d.Size, func(_, i int) { d.RowSums[i] += inflow(v[i]/h, end == mesh.Upper, upwind) })
		}
	}
	return down
}

// checkDivergence names a cell whose column sum is more than rounding error.
func checkDivergence(d *stencil.Directed, columnSums []float64) error {
	var size float64
	for a := range d.Up {
		size = max(size, vec.Default.MaxAbs(d.Up[a]), vec.Default.MaxAbs(d.Down[a]))
	}
	i := slices.IndexFunc(columnSums, func(sum float64) bool { return math.Abs(sum) > 1e-13*size })
	if i < 0 {
		return nil
	}
	return fmt.Errorf("%w: the velocity has the divergence %.3g at %s, so the singular A and Aᵀ have different null spaces; "+
		"add a shift or a Dirichlet wall, or give a velocity without discrete divergence that crosses no wall",
		core.ErrInvalid, -columnSums[i], core.Place(i, d.Shape))
}
