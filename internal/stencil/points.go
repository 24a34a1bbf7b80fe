package stencil

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// Points is any local operator, (Au)(x) = Σ_δ c_δ(x)·u(x + δ), where x + δ wraps around each axis.
type Points struct {
	Dims    int
	N       [3]int   // the shape, after leading axes of one cell
	Offsets [][3]int // likewise, the centre first
	Fields  [][]float64
	// Planes says how processes share the first axis. That is then N[0] whatever the Dims, and N[0] counts our planes.
	Planes peers.Layout
}

// NewPoints returns a stencil on a mesh, with no offset yet.
func NewPoints(m *mesh.Mesh) *Points {
	p := &Points{Dims: len(m.Shape), N: [3]int{1, 1, 1}, Planes: m.Planes}
	for a, n := range m.Shape {
		p.N[p.Place(a)] = n
	}
	return p
}

// Place returns where N and the offsets have an axis.
func (p *Points) Place(axis int) int {
	if axis == 0 && p.Planes.Peers != nil {
		return 0
	}
	return 3 - p.Dims + axis
}

// Whole returns N for all the processes together.
func (p *Points) Whole() [3]int { return [3]int{p.Planes.Total(p.N[0]), p.N[1], p.N[2]} }

// Size returns the number of cells.
func (p *Points) Size() int { return p.N[0] * p.N[1] * p.N[2] }

// Offset returns δ number k, with one entry per axis.
func (p *Points) Offset(k int) []int {
	offset := make([]int, p.Dims)
	for a := range offset {
		offset[a] = p.Offsets[k][p.Place(a)]
	}
	return offset
}

// At returns c_δ, or nil if δ is not among the offsets.
func (p *Points) At(offset []int) []float64 {
	var padded [3]int
	for a, by := range offset[:min(len(offset), p.Dims)] {
		padded[p.Place(a)] = by
	}
	if k := slices.Index(p.Offsets, padded); k >= 0 && len(offset) == p.Dims {
		return p.Fields[k]
	}
	return nil
}

// Apply sets dst = Ax. The two must not overlap.
func (p *Points) Apply(env *vec.Env, dst, x []float64) {
	width, lines := p.N[2], p.Lines(x)
	p.EachLine(env, func(i, j, start int) {
		out := dst[start:][:width]
		clear(out)
		for k, o := range p.Offsets {
			in := lines.At(i+o[0], j+o[1])
			c, shift := p.Fields[k][start:], (o[2]+width)%width
			simd.MulAdd(out[:width-shift], c, in[shift:])
			simd.MulAdd(out[width-shift:], c[width-shift:], in)
		}
	})
}

// Diagonal sets dst to the diagonal of A.
func (p *Points) Diagonal(env *vec.Env, dst []float64) { env.Copy(dst, p.Fields[0]) }

// Row visits the entries of row i, in one process.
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
		mirrored, shift := p.Lines(p.Fields[slices.Index(p.Offsets, back)]), (o[2]+width)%width
		p.EachLine(env, func(i, j, start int) {
			own, other := p.Fields[k+1][start:][:width], mirrored.At(i+o[0], j+o[1])
			if !differs.Load() && (!alike(own[:width-shift], other[shift:]) || !alike(own[width-shift:], other)) {
				differs.Store(true)
			}
		})
	}
	return !p.Planes.Peers.Any(differs.Load())
}

// Opposite returns the number of the offset that undoes number k.
func (p *Points) Opposite(k int) int { return slices.Index(p.Offsets, p.opposite(p.Offsets[k])) }

// opposite returns −δ. Along an axis of two cells that is δ itself.
func (p *Points) opposite(o [3]int) [3]int {
	for axis, n := range p.Whole() {
		if n > 2 {
			o[axis] = -o[axis]
		}
	}
	return o
}

// Lines are those of a field, and of the planes on both sides of a slab.
type Lines struct {
	n      [3]int
	own    []float64
	beyond mesh.Halo
}

// Lines returns those of a field.
func (p *Points) Lines(x []float64) Lines {
	l := Lines{n: p.N, own: x}
	if plane := p.N[1] * p.N[2]; p.Planes.Peers != nil {
		l.beyond = mesh.Halo{make([]float64, plane), make([]float64, plane)}
		peers.Trade(p.Planes.Peers, l.beyond, mesh.Halo{x[:plane], x[len(x)-plane:]})
	}
	return l
}

// At returns a line, whose place may lie a step beyond the grid.
func (l *Lines) At(i, j int) []float64 {
	x := l.own
	if l.beyond[mesh.Lower] != nil && (i < 0 || i == l.n[0]) {
		x, i = l.beyond[min(1, i+1)], 0
	}
	return x[((i+l.n[0])%l.n[0]*l.n[1]+(j+l.n[1])%l.n[1])*l.n[2]:][:l.n[2]]
}

// Shift sets dst(x) = field(x + δ). The two must not overlap.
func (p *Points) Shift(env *vec.Env, dst, field []float64, offset [3]int) {
	lines, width := p.Lines(field), p.N[2]
	p.EachLine(env, func(i, j, start int) {
		in, out := lines.At(i+offset[0], j+offset[1]), dst[start:][:width]
		copy(out[copy(out, in[(offset[2]+width)%width:]):], in)
	})
}

// Mirrored sets dst to field k of Aᵀ.
func (p *Points) Mirrored(env *vec.Env, dst []float64, k int) {
	p.Shift(env, dst, p.Fields[p.Opposite(k)], p.Offsets[k])
}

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
