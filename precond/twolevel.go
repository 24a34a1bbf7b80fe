package precond

import (
	"cmp"
	"context"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/family/twolevel"

	"github.com/matprobe/matprobe/krylov"
)

// TwoLevelSettings control [NewTwoLevel].
type TwoLevelSettings struct {
	// Block is the number of low modes that are solved for together, at most 8192.
	// The default follows from the size of the grid and the curvature of the medium.
	Block int
	// Single is as in [GreenSettings].
	Single bool
	// Context, if not nil, can end the set-up, and limit its threads ([krylov.WithMaxThreads]).
	Context context.Context

	_ struct{} // literals must name their fields, so that more can be added
}

// TwoLevel is the fastest family for a smooth, isotropic medium.
//
// With S = diag(α^(−1/2)), S·A·S is close to the Laplacian plus a potential
// V = S·A·S·1, which matters only at low frequency. So
//
//	C = S·(B⁻¹ on the lowest modes, G on the rest)·S,
//
// where B is the small dense matrix of the Laplacian plus V on those modes. If that
// is not safely positive, B is the exact Galerkin block of S·A·S, which always is.
// C is symmetric positive definite, and a product with it costs one FFT pair.
type TwoLevel struct{ base }

// NewTwoLevel returns the two-level preconditioner of a diffusion operator, with
// any shift and walls. The error for any other operator matches [ErrUnsuited].
func NewTwoLevel(a krylov.Operator, g *fdgrid.Grid, settings *TwoLevelSettings) (*TwoLevel, error) {
	s := cmp.Or(settings, &TwoLevelSettings{})
	if err := refuse(a, g, s.Block < 0 || s.Block > twolevel.MaxBlock, "the block has %d modes, want 1 to %d, or 0 for the default", s.Block, twolevel.MaxBlock); err != nil {
		return nil, err
	}
	return build[TwoLevel](s.Context, choose.TwoLevel, a, g, choose.Options{Single: s.Single, Block: s.Block})
}
