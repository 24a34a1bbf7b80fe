package precond

import (
	"cmp"
	"context"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/krylov"
)

// FluxSettings control [NewFlux].
type FluxSettings struct {
	// Single is as in [GreenSettings].
	Single bool
	// Context, if not nil, can end the set-up, and limit its threads ([krylov.WithMaxThreads]).
	Context context.Context

	_ struct{} // literals must name their fields, so that more can be added
}

// Flux suits a medium of moderate contrast, however rough or anisotropic.
//
// Write A = DᵀWD, where D takes differences and W holds the conductances, and
// G = (DᵀW₀D)⁺ for their mean W₀. Then
//
//	C = G·A′·G,  A′ = Dᵀ·W₀W⁻¹W₀·D:
//
// it spreads a residual as a flux, divides that by the local conductance, and
// integrates. C is symmetric positive definite off the null space, and a product
// with it costs two FFT pairs. CG needs about half the iterations of [Green] at worst.
type Flux struct{ base }

// NewFlux returns the flux preconditioner of a diffusion operator: with a scalar or
// a tensor coefficient, any shift and walls, and finite differences or spectral
// derivatives. The error for any other operator matches [ErrUnsuited].
func NewFlux(a krylov.Operator, g *fdgrid.Grid, settings *FluxSettings) (*Flux, error) {
	s := cmp.Or(settings, &FluxSettings{})
	return build[Flux](s.Context, choose.Flux, a, g, choose.Options{Single: s.Single})
}
