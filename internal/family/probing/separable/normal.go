package separable

import (
	"github.com/matprobe/matprobe/internal/kernel/dense"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Normal gathers the normal equations of a fit, where column i of L is term i of
// [Basis.Sum] applied to w.
type Normal interface {
	// Add includes the equations of the pairs (ws[i], targets[i]).
	Add(env *vec.Env, ws, targets [][]float64)
	// Matrix returns LᵀL, of which only the lower triangle is valid.
	Matrix(env *vec.Env) []float64
	// RHS returns Lᵀt.
	RHS() []float64
	// Reset forgets the data.
	Reset()
}

// NewNormal returns normal equations with no data yet.
func (b *Basis) NewNormal() Normal {
	const cached = 1 << 19 // the numbers that a batch of wₖ may hold
	var sums Normal
	switch p := b.Len(); {
	case b.gains == nil:
		return NewGram(&b.Layout)
	case b.Trigonometric():
		sums = NewGram(&b.Layout)
	default:
		sums = &sampledGram{b, vec.New(p * p), vec.New(p)}
	}
	return &gainGram{Normal: sums, basis: b, batch: max(1, cached/(b.Terms()*b.Size()))}
}

// A gainGram passes on all the wₖ = gₖ(D)w in place of each w.
type gainGram struct {
	Normal
	basis *Basis
	batch int
	room  [][]float64
}

func (g *gainGram) Add(env *vec.Env, ws, targets [][]float64) {
	terms := g.basis.Terms()
	for done := 0; done < len(ws); done += g.batch {
		count := min(g.batch, len(ws)-done)
		for len(g.room) < count*terms {
			g.room = append(g.room, vec.New(g.basis.Size()))
		}
		for i := range count {
			g.basis.eachGain(env, ws[done+i], func(k int) []float64 { return g.room[i*terms+k] }, func(int, []float64) {})
		}
		g.Normal.Add(env, g.room[:count*terms], targets[done:][:count])
	}
}

// A sampledGram serves eⱼ of no special form. It builds L a few rows at a time.
type sampledGram struct {
	basis       *Basis
	matrix, rhs []float64
}

func (g *sampledGram) Add(env *vec.Env, ws, targets [][]float64) {
	b := g.basis
	n, p, functions := b.Size(), b.Len(), b.functions()
	strip := vec.New(p * maxSegment)
	for pair, t := range targets {
		for lo := 0; lo < n; lo += maxSegment {
			rows := min(maxSegment, n-lo)
			for i := range p {
				column := strip[i*rows:][:rows]
				env.Mul(column, b.samples[i%functions*n+lo:][:rows], ws[pair*b.Terms()+i/functions][lo:][:rows])
				g.rhs[i] += env.Dot(column, t[lo:][:rows])
			}
			dense.MulT(env, g.matrix, strip, strip, p, p, rows)
		}
	}
}

func (g *sampledGram) Matrix(*vec.Env) []float64 { return append([]float64(nil), g.matrix...) }
func (g *sampledGram) RHS() []float64            { return append([]float64(nil), g.rhs...) }

func (g *sampledGram) Reset() {
	clear(g.matrix)
	clear(g.rhs)
}
