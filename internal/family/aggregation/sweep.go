package aggregation

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// The colours, and the over-relaxation of the sweeps.
const (
	red, black = 0, 1
	omega      = 1.15
)

// A station is a level with the vectors of one cycle.
type station[T simd.Float] struct {
	*level[T]
	kernels *simd.Panels[T]
	x, b    []T
	// first is the result of the first of two cycles. The products are those of A with each.
	first    []T
	products [2][]T
	// pulls holds for each slab what its rows take from their neighbours.
	pulls [][]T
	// parcels is room for the messages of a route, and handed holds x and b of a next level that others share.
	parcels []T
	handed  [2][]T
	// measures holds the part of each slab.
	measures []measure
	// keep is 1 − ω, and grounded is 1 unless the ground is only a stand-in.
	keep, grounded, grounds []T

	relaxKernel, balanceKernel func(p, q, r, all, w, factors []T, at []int, count int)
	restrictKernel             func(dst, x, b, gain, ground, all, w, factors []T, at []int, count int)
}

func newStation[T simd.Float](env *vec.Env, l *level[T]) *station[T] {
	k, axes, n := simd.PanelKernels[T](), len(l.shape), l.length()
	s := &station[T]{level: l, kernels: k, x: zeroed[T](env, n), b: zeroed[T](env, n), keep: []T{1 - omega}, grounded: []T{1}, grounds: l.ground}
	if l.ground == nil {
		s.grounded, s.grounds = []T{0}, l.weights
	}
	if l.twice {
		s.first, s.products = zeroed[T](env, n), [2][]T{zeroed[T](env, n), zeroed[T](env, n)}
	}
	for _, part := range l.parts {
		s.pulls = append(s.pulls, make([]T, max(len(part.rows[red]), len(part.rows[black]))))
	}
	if l.onward != nil {
		s.handed = [2][]T{zeroed[T](env, l.onward.length), zeroed[T](env, l.onward.length)}
	}
	s.measures = make([]measure, l.slabs)
	switch axes {
	case 1:
		s.relaxKernel, s.balanceKernel, s.restrictKernel = k.Relax2, k.Balance2, k.Restrict2
	case 2:
		s.relaxKernel, s.balanceKernel, s.restrictKernel = k.Relax4, k.Balance4, k.Restrict4
	default:
		s.relaxKernel, s.balanceKernel, s.restrictKernel = k.Relax6, k.Balance6, k.Restrict6
	}
	return s
}

// vectors returns the first block of a slab, and the number of vectors that its blocks fill.
func (s *station[T]) vectors(slab int) (lo, count int) {
	lo, hi := s.bounds(slab)
	return lo, (hi - lo) / simd.Lanes[T]()
}

// begin relaxes the red nodes of a slab from x = 0.
func (s *station[T]) begin(slab int) {
	lo, count := s.vectors(slab)
	for k, class := range s.colours[red] {
		at := s.node(class, lo)
		s.kernels.Begin(s.x[at:], s.b[at:], s.gain[at:], count)
		clear(s.x[s.node(s.colours[black][k], lo):][:count*simd.Lanes[T]()])
	}
	part := &s.parts[slab]
	for _, r := range part.rows[red][part.extras[red]:] {
		s.x[r.node] = s.gain[r.node] * s.b[r.node]
	}
	for _, r := range part.rows[black][part.extras[black]:] {
		s.x[r.node] = 0
	}
}

// pull sums the irregular neighbours of a colour, before any of it moves.
func (s *station[T]) pull(slab, colour int) {
	rows, edges, x := s.parts[slab].rows[colour], s.edges, s.x
	pulls := s.pulls[slab][:len(rows)]
	for k := range rows {
		var sum T
		for _, e := range edges[rows[k].from:rows[k].to] {
			sum += e.weight * x[e.to]
		}
		pulls[k] = sum
	}
}

// relax is over-relaxed Gauss-Seidel on one colour of a slab, after its pull.
func (s *station[T]) relax(slab, colour int) {
	lo, count := s.vectors(slab)
	x, gain := s.x, s.gain
	for _, class := range s.colours[colour] {
		at := s.node(class, lo)
		s.relaxKernel(x[at:], s.b[at:], gain[at:], x[lo:], s.weights[lo:], s.keep, s.faces[class], count)
	}
	rows, extras, pulls := s.parts[slab].rows[colour], s.parts[slab].extras[colour], s.pulls[slab]
	for k := range rows[:extras] {
		i := rows[k].node
		x[i] += T(math.Abs(float64(gain[i]))) * pulls[k]
	}
	for k := extras; k < len(rows); k++ {
		i := rows[k].node
		x[i] = (1-omega)*x[i] + gain[i]*(s.b[i]+pulls[k])
	}
}

// outflow returns a row's part of Ax.
func outflow[T simd.Float](r *row, edges []edge[T], x []T) (sum T) {
	own := x[r.node]
	for _, e := range edges[r.from:r.to] {
		sum += e.weight * (own - x[e.to])
	}
	return sum
}

// restrict sets the right-hand side of a slab's parts to the sums of their residuals.
func (s *station[T]) restrict(slab int, coarse, buffer []T) {
	lo, count := s.vectors(slab)
	x := s.x
	sums := buffer[:count*simd.Lanes[T]()]
	clear(sums)
	for class, table := range s.faces {
		at := s.node(class, lo)
		s.restrictKernel(sums, x[at:], s.b[at:], s.gain[at:], s.grounds[at:], x[lo:], s.weights[lo:], s.grounded, table, count)
	}
	for k, place := range s.mains[lo:][:len(sums)] {
		if place != none {
			coarse[place] = sums[k]
		}
	}
	part := &s.parts[slab]
	clear(coarse[part.offspring[0]:part.offspring[1]])
	for _, stray := range part.strays {
		class, block := s.locate(stray.node)
		own, table := x[stray.node], s.faces[class]
		residual := s.b[stray.node] - s.groundOf(stray.node)*own
		for ; len(table) > 1; table = table[2:] {
			residual -= s.weights[table[1]+block] * (own - x[table[0]+block])
		}
		coarse[stray.parent] += residual
	}
	for colour, rows := range part.rows {
		for k := range rows {
			if r := &rows[k]; r.parent != none && k < part.extras[colour] {
				coarse[r.parent] -= outflow(r, s.edges, x)
			} else if r.parent != none {
				coarse[r.parent] += s.b[r.node] - s.groundOf(r.node)*x[r.node] - outflow(r, s.edges, x)
			}
		}
	}
}

// prolong adds to each node of a slab a multiple of its parent's value.
func (s *station[T]) prolong(slab int, factor T, coarse, buffer []T) {
	lo, count := s.vectors(slab)
	x := s.x
	values := buffer[:count*simd.Lanes[T]()]
	for k, place := range s.mains[lo:][:len(values)] {
		values[k] = factor * coarse[max(0, place)] // which starts with a 0
	}
	for class := range s.faces {
		s.kernels.Prolong(x[s.node(class, lo):], values, s.gain[s.node(class, lo):], count)
	}
	part := &s.parts[slab]
	for _, stray := range part.strays {
		x[stray.node] += factor * coarse[stray.parent]
	}
	for colour, rows := range part.rows {
		for _, r := range rows[part.extras[colour]:] {
			x[r.node] += factor * coarse[max(0, r.parent)]
		}
	}
}

// multiply sets dst = Ax on a slab, and returns its part of the measure of x.
func (s *station[T]) multiply(slab int, dst, buffer []T) (m measure) {
	lo, count := s.vectors(slab)
	x, first, n := s.x, s.products[0], simd.Lanes[T]()
	for class, table := range s.faces {
		at := s.node(class, lo)
		s.balanceKernel(dst[at:], x[at:], s.grounds[at:], x[lo:], s.weights[lo:], s.grounded, table, count)
	}
	part := &s.parts[slab]
	for colour, rows := range part.rows {
		for k := range rows {
			if r, i := &rows[k], rows[k].node; k < part.extras[colour] {
				dst[i] += outflow(r, s.edges, x)
			} else {
				dst[i] = s.groundOf(i)*x[i] + outflow(r, s.edges, x)
				m = m.plus(measure{float64(x[i] * dst[i]), float64(x[i] * s.b[i]), float64(x[i] * first[i])})
			}
		}
	}
	clear(buffer[:3*n])
	for class := range s.faces {
		at := s.node(class, lo)
		s.kernels.Dots(x[at:], dst[at:], s.b[at:], first[at:], buffer, count)
	}
	for l := range n {
		m = m.plus(measure{float64(buffer[l]), float64(buffer[n+l]), float64(buffer[2*n+l])})
	}
	return m
}

// blend sets dst = factors[0]·x + factors[1]·y on a slab.
func (s *station[T]) blend(slab int, dst, x, y, factors []T) {
	lo, count := s.vectors(slab)
	for class := range s.faces {
		at := s.node(class, lo)
		s.kernels.Blend(dst[at:], x[at:], y[at:], factors, count)
	}
	for colour, rows := range s.parts[slab].rows {
		for _, r := range rows[s.parts[slab].extras[colour]:] {
			dst[r.node] = factors[0]*x[r.node] + factors[1]*y[r.node]
		}
	}
}
