package multigrid

import (
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A transfer is the part of P that a cycle needs. A coarse point takes its own value.
// An ideal point needs nothing: the sweep down leaves it no residual, and the sweep up
// overwrites it before it is read.
type transfer struct {
	coarse []int32 // the point of each coarse unknown
	// Row k of weights belongs to points[k].
	points     []int32
	weights    sparse
	transposed compressed
}

func (s *workshop) newTransfer(p *interpolation, state, coarse []int32) *transfer {
	points := take[int32](s.scratch, len(state)-len(coarse))[:0]
	for i, c := range state {
		if c < 0 && p.ideal[i] == 0 {
			points = append(points, int32(i))
		}
	}
	t := &transfer{coarse: coarse, points: clone(s.kept, points)}
	t.weights = s.build(s.kept, len(points), func(w *writer, k int32) {
		columns, values := p.row(points[k])
		for m, j := range columns {
			w.put(j, values[m])
		}
		w.endHead()
	})
	t.transposed = t.weights.transposeHeads(s.kept, len(coarse), true)
	for k, at := range t.transposed.columns {
		t.transposed.columns[k] = points[at]
	}
	return t
}

// restrict sets dst = Pᵀr.
func (t *transfer) restrict(env *vec.Env, dst, r []float64) {
	start, columns, values := t.transposed.start, t.transposed.columns, t.transposed.values
	env.For(par.Count(len(dst), pageRows), len(dst)+len(columns)/2, func(at int) {
		for c := at * pageRows; c < min(len(dst), (at+1)*pageRows); c++ {
			dst[c] = r[t.coarse[c]] + dot(columns, values, r, start[c], start[c+1])
		}
	})
}

// prolong adds Pe to x.
func (t *transfer) prolong(env *vec.Env, x, e []float64) {
	env.Range(len(e), func(lo, hi int) {
		for c := lo; c < hi; c++ {
			x[t.coarse[c]] += e[c]
		}
	})
	env.For(len(t.weights.pages), 2*len(t.points), func(at int) {
		p := &t.weights.pages[at]
		bounds, columns, values := p.bounds, p.columns, p.values[:len(p.columns)]
		for r, i := range t.points[at*pageRows:][:len(bounds)/2] {
			x[i] += dot(columns, values, e, bounds[2*r], bounds[2*r+1])
		}
	})
}
