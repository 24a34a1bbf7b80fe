package precond

import (
	"cmp"
	"context"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/choose"

	"github.com/matprobe/matprobe/krylov"
)

// MultigridSettings control [NewMultigrid].
type MultigridSettings struct {
	// Strength is the share of a row's largest negative entry from which a coupling
	// guides the coarsening. It is below 1, and the default is 0.24.
	Strength float64
	// Components are the unknowns of each cell or node. The levels then couple only like ones.
	Components Components
	// Context, if not nil, can end the set-up, and limit its threads ([krylov.WithMaxThreads]).
	Context context.Context

	_ struct{} // literals must name their fields, so that more can be added
}

// Multigrid is one V-cycle of classical algebraic multigrid. Its iterations hardly
// depend on the contrast, the roughness or the walls, but it takes longer to set up,
// and more memory, than the families that use the FFT.
type Multigrid struct{ base }

// NewMultigrid builds the levels from the entries of a. The grid may be nil if a is
// [krylov.Sparse], as the matrices and stencils of package operators are. Any other
// operator is probed, and must couple only cells that touch.
//
// The method suits matrices that are like diffusion, with mostly negative entries off a
// positive diagonal. They may be singular, with any number of islands; C is 0 on an
// empty row. If A is symmetric and definite, of either sign, C is symmetric and positive.
// If A is not symmetric, nor is C, and it goes with GMRES. Central differences of a fast
// flow get the cycle of an upwind scheme, and take the more iterations the more they oscillate.
//
// The error matches [ErrUnsuited] if the entries cannot be had, if the cycle diverges, or
// if the diagonal has both signs or a zero in a row that is not empty, unless A is a flow on a grid.
func NewMultigrid(a krylov.Operator, g *fdgrid.Grid, s *MultigridSettings) (*Multigrid, error) {
	s = cmp.Or(s, &MultigridSettings{})
	if err := refuse(a, g, !(s.Strength >= 0 && s.Strength < 1), "Strength is %v; it must be at least 0 and below 1", s.Strength); err != nil {
		return nil, err
	}
	return build[Multigrid](s.Context, choose.Multigrid, a, g, choose.Options{Strength: s.Strength, Components: s.Components.layout})
}
