package separable

import (
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// share gives the layout our planes of the first axis that has several cells, which becomes the first of the three.
func (l *Layout) share(planes peers.Layout) {
	if l.planes = planes; planes.Peers == nil {
		return
	}
	a := slices.IndexFunc(l.shape[:], func(n int) bool { return n > 1 })
	l.shape[0], l.shape[a], l.modes[0], l.modes[a] = l.shape[a], l.shape[0], l.modes[a], l.modes[0]
	l.ghosts[0], l.ghosts[a] = l.ghosts[a], l.ghosts[0]
	for k, s := range l.shifts {
		l.shifts[k][0], l.shifts[k][a] = s[a], s[0]
	}
}

// thickness returns the number of our planes.
func (l *Layout) thickness() int {
	if l.planes.Peers == nil {
		return l.shape[0]
	}
	return l.planes.Starts[l.planes.Peers.Rank()+1] - l.planes.Offset()
}

// A field has our planes, and among peers those that stand for a few more below and then above.
type field struct{ own, beyond []float64 }

// depth returns the most planes that a shift, or with lags the difference of two, reaches beyond a slab.
func (l *Layout) depth(lags bool) int {
	var down, up int
	for _, s := range l.shifts {
		down, up = max(down, -s[0]), max(up, s[0])
	}
	if lags {
		return down + up
	}
	return max(down, up)
}

// reaching returns a field that shifts of some depth can read. What lies beyond is borrowed.
func (l *Layout) reaching(env *vec.Env, x []float64, depth int) field {
	if l.planes.Peers == nil || depth == 0 {
		return field{own: x}
	}
	f := field{x, env.Borrow(2 * depth * l.shape[1] * l.shape[2])}
	l.planes.Scaled(l.shape[1]*l.shape[2], 1).Fetch(f.beyond, x, l.around(depth))
	return f
}

// around lists for each rank the cells that its planes beyond stand for.
func (l *Layout) around(depth int) func(rank int) []peers.Span {
	size := l.shape[1] * l.shape[2]
	return func(rank int) (spans []peers.Span) {
		for _, first := range []int{l.planes.Starts[rank] - depth, l.planes.Starts[rank+1]} {
			for k := range depth {
				plane, _ := l.source(0, first+k)
				spans = append(spans, peers.Span{Lo: plane * size, Hi: (plane + 1) * size})
			}
		}
		return spans
	}
}

// planeOf returns what a field has from plane i on, which may lie beyond ours, and the sign of that.
func (l *Layout) planeOf(f field, i int) (_ []float64, sign float64) {
	size := l.shape[1] * l.shape[2]
	plane, sign := l.source(0, l.planes.Offset()+i)
	switch {
	case f.beyond == nil:
		return f.own[(plane-l.planes.Offset())*size:], sign
	case i < 0:
		return f.beyond[len(f.beyond)/2+i*size:], sign
	case i*size >= len(f.own):
		return f.beyond[len(f.beyond)/2+i*size-len(f.own):], sign
	}
	return f.own[i*size:], sign
}
