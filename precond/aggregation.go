package precond

import (
	"cmp"
	"context"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/krylov"
)

// AggregationSettings control [NewAggregation].
type AggregationSettings struct {
	// Single gives the fast form, which takes about half the iterations: it works in float32
	// where that is safe, and its cycle is not linear. The solver must then be flexible, as
	// those of package krylov are when they need to be.
	Single bool
	// Context, if not nil, can end the set-up, and limit its threads ([krylov.WithMaxThreads]).
	Context context.Context

	_ struct{} // literals must name their fields, so that more can be added
}

// Aggregation suits a medium with jumps of any size, insulating cells or electrodes.
//
// It is multigrid with two cells along each axis to an aggregate, unless they are poorly connected,
// and two red-black sweeps before and after the correction. Its set-up costs a few iterations.
// By default C is a V-cycle, which is symmetric positive definite off the null space. With
// [AggregationSettings.Single] each of the upper coarse levels takes two steps of flexible CG.
//
// A cycle is several times slower where most aggregates split: in a medium that
// changes greatly from each cell to the next, or with very thin cells.
type Aggregation struct{ base }

// NewAggregation builds the levels of a diffusion operator, with any shift and walls.
// The error for any other operator matches [ErrUnsuited].
func NewAggregation(a krylov.Operator, g *fdgrid.Grid, settings *AggregationSettings) (*Aggregation, error) {
	s := cmp.Or(settings, &AggregationSettings{})
	return build[Aggregation](s.Context, choose.Aggregation, a, g, choose.Options{Single: s.Single})
}
