package probe

import (
	"cmp"
	"context"
	"fmt"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// ErrNotLocal means that an operator couples cells which its stencil does not reach.
var ErrNotLocal = inspect.ErrBeyondStencil

// StencilSettings give the extent of a stencil. The zero value is the star of 2d+1 points.
type StencilSettings struct {
	// Radius is how many cells the stencil reaches along an axis. The default is 1.
	Radius int
	// Box includes the diagonal neighbours too: (2·Radius+1)ᵈ points.
	Box bool
	// Context, if not nil, can end the work, and limit its threads ([krylov.WithMaxThreads]).
	Context context.Context

	_ struct{} // literals must name their fields, so that more can be added
}

// RecoverStencil reads the stencil of a local operator from its products with
// colouring probes. Each probe is 1 on cells so far apart that no stencil holds two
// of them, so each entry of the response is one coefficient.
//
// With radius 1 an axis takes 3 colours, or 4 if 3 does not divide its size (5 if
// that is 5). A star needs their sum over the axes and a box their product. A last
// product, with noise, checks the result, and gives [ErrNotLocal] if it is wrong.
func RecoverStencil(a krylov.Operator, g *fdgrid.Grid, settings *StencilSettings) (*Stencil, error) {
	settings = cmp.Or(settings, &StencilSettings{})
	return vec.SetUp(vec.From(settings.Context), func(env *vec.Env) (*Stencil, error) {
		s, err := inspect.New(env, a, g)
		if err := cmp.Or(err, core.Grid(g)); err != nil {
			return nil, err
		}
		if settings.Radius < 0 {
			return nil, fmt.Errorf("%w: the stencil's radius %d is negative", core.ErrInvalid, settings.Radius)
		}
		points, err := s.Recover(max(1, settings.Radius), settings.Box)
		if err != nil {
			return nil, err
		}
		recovered := &Stencil{points: *points, products: s.Products}
		recovered.offer = core.NewOffer(recovered, points)
		return recovered, nil
	})
}
