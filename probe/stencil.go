package probe

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Stencil is a local operator with variable coefficients,
//
//	(Au)(x) = Σ_δ c_δ(x)·u(x + δ),
//
// where x + δ wraps around each axis; the coefficients that would cross a wall are
// 0. It comes from [RecoverStencil], and is safe for concurrent use.
type Stencil struct {
	dims     int
	n        [3]int   // the shape, after leading axes of one cell
	offsets  [][3]int // likewise
	fields   [][]float64
	products int
}

// Size returns the number of rows and columns.
func (s *Stencil) Size() int { return s.n[0] * s.n[1] * s.n[2] }

// Products returns the number of products with A that the recovery took.
func (s *Stencil) Products() int { return s.products }

// Offsets returns each δ, with one entry per axis. Where an axis is so short that
// two offsets lead to the same cell, the positive one stands for both.
func (s *Stencil) Offsets() [][]int {
	offsets := make([][]int, len(s.offsets))
	for i, o := range s.offsets {
		offsets[i] = o[3-s.dims:]
	}
	return offsets
}

// Coefficients returns c_δ for each cell, or nil if δ is not among the offsets.
// The slice is the stencil's own.
func (s *Stencil) Coefficients(offset ...int) []float64 {
	if len(offset) != s.dims {
		return nil
	}
	var padded [3]int
	copy(padded[3-s.dims:], offset)
	if i := slices.Index(s.offsets, padded); i >= 0 {
		return s.fields[i]
	}
	return nil
}

// Apply sets dst = Ax. The two may overlap.
func (s *Stencil) Apply(dst, x []float64) error {
	if s.dims == 0 {
		return fmt.Errorf("%w: the stencil does not come from RecoverStencil", check.ErrInvalid)
	}
	if err := check.Apply(dst, x, s.Size()); err != nil {
		return err
	}
	if vec.Overlap(dst, x) {
		x = slices.Clone(x)
	}
	width := s.n[2]
	s.eachRow(func(i, j, start int) {
		out := dst[start:][:width]
		clear(out)
		for k, o := range s.offsets {
			in := x[((i+o[0]+s.n[0])%s.n[0]*s.n[1]+(j+o[1]+s.n[1])%s.n[1])*width:][:width]
			c, shift := s.fields[k][start:], (o[2]+width)%width
			simd.MulAdd(out[:width-shift], c, in[shift:])
			simd.MulAdd(out[width-shift:], c[width-shift:], in)
		}
	})
	return nil
}

// eachRow visits the rows along the last axis, concurrently.
func (s *Stencil) eachRow(visit func(i, j, start int)) {
	rows, batch := s.n[0]*s.n[1], par.Count(par.Block, s.n[2])
	par.For(par.Count(rows, batch), s.Size(), func(task int) {
		for r := task * batch; r < min(rows, (task+1)*batch); r++ {
			visit(r/s.n[1], r%s.n[1], r*s.n[2])
		}
	})
}
