package separable

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A Coupled is the Fourier basis for m fields, with m×m coefficients: field p of the result is
// Σ c·eⱼ(x)·w_q(x+sₖ), summed over j, k and q. Shifts reflect at walls.
type Coupled struct {
	layout Layout
	m      int
}

// NewCoupled returns the basis on a grid whose axes have the given transforms.
func NewCoupled(on *mesh.Mesh, bases []fft.Kind, m int, s Settings) (*Coupled, error) {
	shape := on.Whole().Shape
	if min(s.Modes, s.Terms) < 0 {
		return nil, fmt.Errorf("%w: %d modes and %d terms; neither may be negative", core.ErrInvalid, s.Modes, s.Terms)
	} else if p := float64(m) * Count(shape, s.Modes, s.Terms, s.Star); p > maxOperators {
		return nil, fmt.Errorf("%w: %d modes and %d terms make %.0f basis operators for each component, and the limit is %d",
			core.ErrInvalid, s.Modes, s.Terms, p, maxOperators)
	}
	c := &Coupled{NewLayout(shape, s.Modes, s.Terms, s.Star), m}
	ghosts := map[fft.Kind][2]float64{fft.Cosine: {1, 1}, fft.Sine: {-1, -1}, fft.QuarterCosine: {1, -1}, fft.QuarterSine: {-1, 1}}
	for a, n := range shape {
		if g := &c.layout.ghosts; n > 1 {
			*g = [3][2]float64{g[1], g[2], ghosts[bases[a]]}
		}
	}
	c.layout.share(on.Planes)
	return c, nil
}

// Len returns the number of coefficients for each field of the result.
func (c *Coupled) Len() int { return c.m * c.layout.Len() }

// NewGram returns the normal equations for one field of the result. They take what [Coupled.Shifted] returns.
func (c *Coupled) NewGram() *Gram {
	l := c.layout
	l.shifts, l.distinct = make([]offset, c.m*l.Terms()), true
	return NewGram(&l)
}

// Shifted returns each shift of each field, in borrowed vectors.
func (c *Coupled) Shifted(env *vec.Env, fields [][]float64) (shifted [][]float64) {
	l := &c.layout
	pieces := l.pieces()
	for _, x := range fields {
		w := l.reaching(env, x, l.depth(false))
		defer env.Return(w.beyond)
		for _, by := range l.shifts {
			dst := env.Borrow(len(x))
			env.For(len(pieces), len(x), func(i int) {
				for at := pieces[i].lo; at < pieces[i].hi; at++ {
					seg := l.segment(pieces[i].plane, at)
					copy(l.of(dst, seg), l.shifted(l.of(dst, seg), w, seg, by))
				}
			})
			shifted = append(shifted, dst)
		}
	}
	return shifted
}

// Blocks returns the m×m stencils, by row, for the coefficients of each field of the result. The product
// with one, and that with its transpose, must not be in place.
func (c *Coupled) Blocks(env *vec.Env, coefficients [][]float64) (blocks, transposes []Product) {
	for _, row := range coefficients {
		for own := range slices.Chunk(row, c.layout.Len()) {
			blocks = append(blocks, NewStencil(env, &c.layout, own, false).Apply)
			transposes = append(transposes, func(env *vec.Env, dst, x []float64) { c.transposed(env, dst, x, own) })
		}
	}
	return blocks, transposes
}

// transposed multiplies by each field in turn, and moves that back by its shift.
func (c *Coupled) transposed(env *vec.Env, dst, x, coefficients []float64) {
	l, unshifted, term := &c.layout, c.layout, env.Borrow(len(x))
	defer env.Return(term)
	unshifted.shifts = []offset{{}}
	env.Zero(dst)
	sums := l.reaching(env, dst, l.depth(false)) // all zero
	defer env.Return(sums.beyond)
	for k, by := range l.shifts {
		NewStencil(env, &unshifted, coefficients[k*l.functions():], false).Apply(env, term, x)
		for row := range l.thickness() * l.shape[1] {
			plane, planeSign := l.planeOf(sums, row/l.shape[1]+by[0])
			line, lineSign := l.source(1, row%l.shape[1]+by[1])
			for i, v := range term[row*l.shape[2]:][:l.shape[2]] {
				cell, sign := l.source(2, i+by[2])
				plane[line*l.shape[2]+cell] += planeSign * lineSign * sign * v
			}
		}
	}
	if sums.beyond != nil {
		l.planes.Scaled(l.shape[1]*l.shape[2], 1).Deposit(dst, sums.beyond, l.around(l.depth(false)))
	}
}
