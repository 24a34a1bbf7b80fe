package stencil

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Points is any local operator, (Au)(x) = Σ_δ c_δ(x)·u(x + δ), where x + δ wraps around each axis.
type Points struct {
	Dims    int
	N       [3]int   // the shape, after leading axes of one cell
	Offsets [][3]int // likewise, the centre first
	Fields  [][]float64
}

// Size returns the number of cells.
func (p *Points) Size() int { return p.N[0] * p.N[1] * p.N[2] }

// Offset returns δ number k, with one entry per axis.
func (p *Points) Offset(k int) []int { return slices.Clone(p.Offsets[k][3-p.Dims:]) }

// At returns c_δ, or nil if δ is not among the offsets.
func (p *Points) At(offset []int) []float64 {
	var padded [3]int
	copy(padded[3-p.Dims:], offset)
	if k := slices.Index(p.Offsets, padded); k >= 0 && len(offset) == p.Dims {
		return p.Fields[k]
	}
	return nil
}

// Apply sets dst = Ax. The two must not overlap.
func (p *Points) Apply(env *vec.Env, dst, x []float64) {
	width := p.N[2]
	p.EachLine(env, func(i, j, start int) {
		out := dst[start:][:width]
		clear(out)
		for k, o := range p.Offsets {
			in := x[p.lineAt(i+o[0], j+o[1]):][:width]
			c, shift := p.Fields[k][start:], (o[2]+width)%width
			simd.MulAdd(out[:width-shift], c, in[shift:])
			simd.MulAdd(out[width-shift:], c[width-shift:], in)
		}
	})
}

// Diagonal sets dst to the diagonal of A.
func (p *Points) Diagonal(env *vec.Env, dst []float64) { env.Copy(dst, p.Fields[0]) }

// Row visits the entries of row i.
func (p *Points) Row(i int, visit func(column int, value float64)) {
	cell := [3]int{i / p.N[2] / p.N[1], i / p.N[2] % p.N[1], i % p.N[2]}
	for k, offset := range p.Offsets {
		j := 0
		for axis, n := range p.N {
			at := cell[axis] + offset[axis]
			if at < 0 || at >= n {
				at = (at + n) % n
			}
			j = j*n + at
		}
		visit(j, p.Fields[k][i])
	}
}

// EachLine visits the lines along the last axis, concurrently.
func (p *Points) EachLine(env *vec.Env, visit func(i, j, start int)) {
	lines, batch := p.N[0]*p.N[1], par.Count(par.Block, p.N[2])
	env.For(par.Count(lines, batch), p.Size(), func(task int) {
		for r := task * batch; r < min(lines, (task+1)*batch); r++ {
			visit(r/p.N[1], r%p.N[1], r*p.N[2])
		}
	})
}

// Symmetric reports whether A equals Aᵀ up to the rounding of each entry.
func (p *Points) Symmetric(env *vec.Env) bool {
	var differs atomic.Bool
	width := p.N[2]
	for k, o := range p.Offsets[1:] {
		back := p.opposite(o)
		if slices.Compare(o[:], back[:]) < 0 {
			continue
		}
		mirrored, shift := p.Fields[slices.Index(p.Offsets, back)], (o[2]+width)%width
		p.EachLine(env, func(i, j, start int) {
			own, other := p.Fields[k+1][start:][:width], mirrored[p.lineAt(i+o[0], j+o[1]):][:width]
			if !differs.Load() && (!alike(own[:width-shift], other[shift:]) || !alike(own[width-shift:], other)) {
				differs.Store(true)
			}
		})
	}
	return !differs.Load()
}

// opposite returns −δ. Along an axis of two cells that is δ itself.
func (p *Points) opposite(o [3]int) [3]int {
	for axis, n := range p.N {
		if n > 2 {
			o[axis] = -o[axis]
		}
	}
	return o
}

// lineAt returns the first cell of a line, whose place may lie a step beyond the grid.
func (p *Points) lineAt(i, j int) int { return ((i+p.N[0])%p.N[0]*p.N[1] + (j+p.N[1])%p.N[1]) * p.N[2] }

// alike reports whether x differs from the start of y by no more than rounding in each entry.
func alike(x, y []float64) bool {
	y = y[:len(x)]
	for i, v := range x {
		if v != y[i] && !(math.Abs(v-y[i]) <= 8*Roundoff*math.Abs(v)) {
			return false
		}
	}
	return true
}
