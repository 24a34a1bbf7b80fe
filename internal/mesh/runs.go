package mesh

import "github.com/matprobe/matprobe/internal/kernel/vec"

// A Run is a stretch [Lo, Hi) of cells whose neighbours lie at the same offsets.
// The exception is the last axis, where the offsets are ±1 and so wrong at the two
// ends of each row.
type Run struct {
	Lo, Hi       int
	Lower, Upper [3]int // by axis
}

// EachRun visits the runs that cover the cells [lo, hi), and then, as
// runs of one cell with the right offsets, the cells at the ends of the rows.
// The first and the last cell of the grid are visited only as ends.
func (m *Mesh) EachRun(lo, hi int, visit, visitEnd func(r *Run)) {
	shape, size, last := m.Shape, m.Size, len(m.Shape)-1
	width := shape[last]
	var r Run
	for start := lo; start < hi; {
		end := min(hi, size)
		for a, stride := last-1, width; a >= 0; a, stride = a-1, stride*shape[a] {
			n, at := shape[a], start/stride%shape[a]
			r.Lower[a], r.Upper[a] = -stride, stride
			layers := max(1, n-1-at)
			if at == 0 {
				r.Lower[a], layers = (n-1)*stride, 1
			}
			if at == n-1 {
				r.Upper[a] = -(n - 1) * stride
			}
			end = min(end, (start/stride+layers)*stride)
		}
		if r.Lo, r.Hi, r.Lower[last], r.Upper[last] = max(start, 1), min(end, size-1), -1, 1; r.Lo < r.Hi {
			visit(&r)
		}
		for first := start - start%width; first < end; first += width {
			if first >= start {
				r.Lo, r.Hi, r.Lower[last], r.Upper[last] = first, first+1, width-1, min(1, width-1)
				visitEnd(&r)
			}
			if i := first + width - 1; i < end && width > 1 {
				r.Lo, r.Hi, r.Lower[last], r.Upper[last] = i, i+1, -1, 1-width
				visitEnd(&r)
			}
		}
		start = end
	}
}

// Sweep visits every cell on all cores. It visits the ends of the rows
// a second time, with the offsets that wrap, so a visit must overwrite its result.
func (m *Mesh) Sweep(env *vec.Env, visit func(r *Run)) {
	env.Range(m.Size, func(lo, hi int) { m.EachRun(lo, hi, visit, visit) })
}
