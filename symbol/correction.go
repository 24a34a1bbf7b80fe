package symbol

import (
	"github.com/matprobe/matprobe/internal/family/probing/separable"
)

// A Bracket is a meaning of ⟨ξ⟩, the size of a frequency.
type Bracket int

// The meanings, with the weights wₐ and the shift σ of a [Correction].
const (
	// FiniteDifference is the root of σ + Σ wₐ(2 sin(πξₐ/nₐ))², the symbol of a
	// finite-difference Laplacian. The default weights are 1/h².
	FiniteDifference Bracket = iota
	// Norm is ‖ξ‖, the root of σ + Σ wₐξₐ². The default weights are 1/(nh)², which is 1 on the unit cube.
	Norm
	// OnePlusNorm is 1 + ‖ξ‖.
	OnePlusNorm
)

// A Correction is the factor ⟨ξ⟩^Order that gives a basis the growth of the
// symbol that it is to fit. Unless Order is 0, the factor is 0 wherever ⟨ξ⟩ is.
type Correction struct {
	// Order is that of the operators in the basis: −2 suits the inverse of an elliptic operator.
	Order float64
	// Bracket chooses ⟨ξ⟩. The default is FiniteDifference.
	Bracket Bracket
	// Weights has one entry per axis. The default follows from the grid's spacing.
	Weights []float64
	// Shift is added under the root. With a positive one the operators do not map constants to zero.
	Shift float64

	_ struct{} // literals must name their fields, so that more can be added
}

func (c *Correction) internal() separable.Correction {
	return separable.Correction{Order: c.Order, Bracket: separable.Bracket(c.Bracket), Weights: c.Weights, Shift: c.Shift}
}
