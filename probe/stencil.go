package probe

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A Stencil is a local operator with variable coefficients,
//
//	(Au)(x) = Σ_δ c_δ(x)·u(x + δ),
//
// where x + δ wraps around each axis; the coefficients that would cross a wall are
// 0. It comes from [RecoverStencil], and is safe for concurrent use.
type Stencil struct {
	offer
	points   stencil.Points
	products int
}

// offer keeps the embedded field out of the public API.
type offer = core.Offer

// Size returns the number of rows and columns.
func (s *Stencil) Size() int { return s.points.Size() }

// Products returns the number of products with A that the recovery took.
func (s *Stencil) Products() int { return s.products }

// Offsets returns each δ, with one entry per axis. Where an axis is so short that
// two offsets lead to the same cell, the positive one stands for both.
func (s *Stencil) Offsets() [][]int {
	offsets := make([][]int, len(s.points.Offsets))
	for k := range offsets {
		offsets[k] = s.points.Offset(k)
	}
	return offsets
}

// Coefficients returns c_δ for each cell, or nil if δ is not among the offsets.
// The slice is the stencil's own.
func (s *Stencil) Coefficients(offset ...int) []float64 { return s.points.At(offset) }

// Apply sets dst = Ax. The two may overlap.
func (s *Stencil) Apply(dst, x []float64) error {
	if s.points.Dims == 0 {
		return fmt.Errorf("%w: the stencil does not come from RecoverStencil", core.ErrInvalid)
	}
	if err := core.Apply(dst, x, s.Size()); err != nil {
		return err
	}
	if vec.Overlap(dst, x) {
		x = slices.Clone(x)
	}
	s.points.Apply(vec.Default, dst, x)
	return nil
}
