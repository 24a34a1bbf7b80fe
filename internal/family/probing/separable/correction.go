package separable

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family/green"
	"github.com/matprobe/matprobe/internal/family/lattice"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// A Bracket is as symbol.Bracket.
type Bracket int

// The meanings of ⟨ξ⟩.
const (
	FiniteDifference Bracket = iota
	Norm
	OnePlusNorm
)

// A Correction is as symbol.Correction.
type Correction struct {
	Order   float64
	Bracket Bracket
	Weights []float64
	Shift   float64
}

// on checks the correction and fills in its weights.
func (c Correction) on(m *mesh.Mesh) (Correction, error) {
	if c.Bracket < FiniteDifference || c.Bracket > OnePlusNorm {
		return c, fmt.Errorf("%w: unknown bracket %d", core.ErrInvalid, int(c.Bracket))
	}
	shape := m.Shape
	if c.Weights = slices.Clone(c.Weights); c.Weights == nil {
		for axis, h := range m.Widths() {
			if c.Bracket != FiniteDifference {
				h *= float64(shape[axis])
			}
			c.Weights = append(c.Weights, 1/(h*h))
		}
	}
	if err := core.Len("the list of weights", c.Weights, len(m.Axes)); err != nil {
		return c, err
	}
	if !vec.IsFinite(c.Order) || !vec.IsFinite(simd.Sum(c.Weights)+c.Shift) {
		return c, fmt.Errorf("%w: the correction has order %v, weights %v and shift %v",
			core.ErrNotFinite, c.Order, c.Weights, c.Shift)
	}
	if min(slices.Min(c.Weights), c.Shift) < 0 {
		return c, fmt.Errorf("%w: the correction has weights %v and shift %v; none may be negative",
			core.ErrInvalid, c.Weights, c.Shift)
	}
	return c, c.checkRange(shape)
}

// checkRange tries the frequencies at which the factor is least and greatest.
func (c Correction) checkRange(shape []int) error {
	corner := make([]float64, len(shape))
	extremes := [][]float64{make([]float64, len(shape)), corner}
	for axis, n := range shape {
		lowest := make([]float64, len(shape))
		lowest[axis], corner[axis] = float64(min(1, n/2)), float64(n/2)
		extremes = append(extremes, lowest)
	}
	for _, xi := range extremes {
		if size := c.bracket(shape, xi); size > 0 && math.Abs(c.Order*math.Log2(size)) > 1000 {
			return fmt.Errorf("%w: a correction of order %v overflows on this grid", core.ErrInvalid, c.Order)
		}
	}
	return nil
}

// bracket returns ⟨ξ⟩.
func (c Correction) bracket(shape []int, xi []float64) float64 {
	square := c.Shift
	for axis, k := range xi {
		if c.Bracket == FiniteDifference {
			k = 2 * math.Sin(math.Pi*k/float64(shape[axis]))
		}
		square += c.Weights[axis] * k * k
	}
	if c.Bracket == OnePlusNorm {
		return 1 + math.Sqrt(square)
	}
	return math.Sqrt(square)
}

func (c Correction) multiplier(env *vec.Env, s *Spectrum, shape []int) *Multiplier {
	return s.Multiplier(env, func(xi []float64) complex128 {
		if size := c.bracket(shape, xi); size > 0 || c.Order == 0 {
			return complex(math.Pow(size, c.Order), 0)
		}
		return 0
	})
}

// filter returns the product with the correction alone, and whether it works in float32.
func (c Correction) filter(env *vec.Env, m *mesh.Mesh, single bool) (Product, bool) {
	switch {
	case c.Order == 0:
		return (*vec.Env).Copy, false
	case c.Order == -2 && c.Bracket == FiniteDifference:
		g := green.NewPlan(m, single).Invert(env, stencil.Laplacian{Mesh: m.Whole(), Weight: c.Weights, Shift: c.Shift}, green.Options{Single: single})
		return g.Apply, g.Single
	case m.Peers() != nil:
		return c.onLattice(m.Whole(), lattice.Of(env, m.Whole().Shape, m.Bases(), false)), false
	}
	return c.multiplier(env, NewSpectrum(env, m.Shape), m.Shape).Apply, false
}

// multipliers samples the gₖ and corrects them.
func (c Correction) multipliers(env *vec.Env, shape []int, gains []gainFunc) []*Multiplier {
	spectrum := NewSpectrum(env, shape)
	factor, all := c.multiplier(env, spectrum, shape), make([]*Multiplier, len(gains))
	for k, g := range gains {
		all[k] = spectrum.Multiplier(env, g)
		for i, f := range factor.Gain {
			all[k].Gain[i] *= f
		}
	}
	return all
}

// A gainFunc is a function of ξ.
type gainFunc = func(xi []float64) complex128

// OnLattice returns the product with the correction alone, in the transform of a lattice. Its weights must be given.
func (c Correction) OnLattice(m *mesh.Mesh, l *lattice.Lattice) (Product, error) {
	c, err := c.on(m)
	if err != nil {
		return nil, err
	}
	return c.onLattice(m, l), nil
}

func (c Correction) onLattice(m *mesh.Mesh, l *lattice.Lattice) Product {
	dims := len(m.Axes)
	gains, periods, xi := vec.New(l.Slots), make([]int, dims), make([]float64, dims)
	for a := range periods {
		if periods[a] = l.Period(3 - dims + a); c.Bracket != FiniteDifference { // whose ξ counts cycles over the axis
			c.Weights[a] *= math.Pow(float64(m.Shape[a])/float64(periods[a]), 2)
		}
	}
	l.Each(func(k lattice.Wave, slot int) {
		for a := range xi {
			xi[a] = l.Cycles(3-dims+a, k[3-dims+a])
		}
		if size := c.bracket(periods, xi); size > 0 || c.Order == 0 {
			gains[slot] = math.Pow(size, c.Order)
		}
	})
	return func(env *vec.Env, dst, x []float64) { l.Multiply(env, dst, x, gains) }
}
