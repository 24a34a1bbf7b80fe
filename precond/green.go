package precond

import (
	"cmp"
	"context"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/choose"

	"github.com/matprobe/matprobe/krylov"
)

// GreenSettings control [NewGreen] and [NewGreenJacobi].
type GreenSettings struct {
	// Single computes the transforms in float32 where that is safe. That is faster, but makes the
	// preconditioner inexact, so that it needs a flexible solver.
	Single bool
	// Components are the unknowns of each cell. They are for NewGreen alone.
	Components Components
	// Context, if not nil, can end the set-up, and limit its threads ([krylov.WithMaxThreads]).
	Context context.Context

	_ struct{} // literals must name their fields, so that more can be added
}

// Green is the pseudoinverse G of a finite-difference Laplacian with constant
// coefficients. A product with it costs one FFT pair.
type Green struct{ base }

// NewGreen returns the pseudoinverse of a with its weights along each axis, and
// its shift, averaged over the grid. It reads them and the walls off a diffusion,
// as [NewFlux] does. Any other operator is averaged by two more products, with the grid's walls.
//
// For a complex operator, or if the settings give Components, even one, it inverts the mean m×m symbol
// instead, which any system has. That takes m+1 products if the operator has a small stencil, and otherwise 4 or about 3m,
// and up to two more to test its symmetry. C is symmetric if A is, and positive if the symbol is definite. With walls
// it keeps the part of the symbol that is even along every axis, which for elasticity leaves the components apart.
func NewGreen(a krylov.Operator, g *fdgrid.Grid, settings *GreenSettings) (*Green, error) {
	s := cmp.Or(settings, &GreenSettings{})
	return build[Green](s.Context, choose.Green, a, g, choose.Options{Single: s.Single, Components: s.Components.layout})
}

// GreenJacobi is D^(−1/2)·G·D^(−1/2), where G is [Green] and D is the diagonal of A
// over that of G's Laplacian (Ladecký et al., arXiv:2508.02613).
type GreenJacobi struct{ base }

// NewGreenJacobi returns the Green-Jacobi preconditioner of a. It finds its parts
// as [NewGreen] and [NewJacobi] do.
func NewGreenJacobi(a krylov.Operator, g *fdgrid.Grid, settings *GreenSettings) (*GreenJacobi, error) {
	s := cmp.Or(settings, &GreenSettings{})
	return build[GreenJacobi](s.Context, choose.GreenJacobi, a, g, choose.Options{Single: s.Single, Components: s.Components.layout})
}
