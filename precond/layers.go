package precond

import (
	"cmp"
	"context"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/krylov"
)

// LayersSettings control [NewLayers].
type LayersSettings struct {
	// Single is as in [GreenSettings].
	Single bool
	// Context, if not nil, can end the set-up, and limit its threads ([krylov.WithMaxThreads]).
	Context context.Context

	_ struct{} // literals must name their fields, so that more can be added
}

// Layers suits an operator that varies mostly along one axis with walls: a layered
// medium, or a grid that is stretched towards the walls of a channel.
//
// C is the inverse of the operator's mean over each plane across that axis, with the two
// walls as they are. It takes one FFT pair along the other axes, and a tridiagonal
// solve along that one. C is symmetric positive definite off the null space.
type Layers struct{ base }

// NewLayers returns the layered preconditioner of a diffusion operator, along the axis that suits
// it best. The error matches [ErrUnsuited] for any other operator, or if no axis has walls.
func NewLayers(a krylov.Operator, g *fdgrid.Grid, settings *LayersSettings) (*Layers, error) {
	s := cmp.Or(settings, &LayersSettings{})
	return build[Layers](s.Context, choose.Layers, a, g, choose.Options{Single: s.Single})
}
