package separable

import (
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// maxSegment is the greatest length of a segment.
const maxSegment = 512

// An offset is a displacement in cells.
type offset [3]int

func (o offset) minus(p offset) offset { return offset{o[0] - p[0], o[1] - p[1], o[2] - p[2]} }

// A Layout is the choice of the eⱼ and sₖ on a grid. The operator
// (j, k) has the number k·J + j, where J counts the eⱼ.
type Layout struct {
	// shape has the axes of one cell in front, so that rows are long.
	shape  [3]int
	modes  [3]int
	shifts []offset
	// distinct means that each k acts on a field of its own, and is not a shift.
	distinct bool
	// ghosts are the signs with which a shift reflects at the two walls of an axis, or 0 if that wraps around.
	ghosts [3][2]float64
	// planes says how processes share the first axis. A field then has only our planes.
	planes peers.Layout
}

// period returns that of the eⱼ along an axis. Between walls it is longer than the axis, so that the two ends are free to differ.
func (l *Layout) period(axis int) int {
	if l.ghosts[axis][0] == 0 {
		return l.shape[axis]
	}
	return l.shape[axis] + par.Count(l.shape[axis], 4)
}

// table returns count functions at each of the cells 0, step, 2·step, … of an axis.
func (l *Layout) table(count, axis, step int) [][]float64 {
	return trigTable(count, l.period(axis), step)[:par.Count(l.shape[axis], step)]
}

// source returns the cell that place i of an axis stands for, and its sign. It is less than a length beyond the ends.
func (l *Layout) source(axis, i int) (cell int, sign float64) {
	switch n := l.shape[axis]; {
	case i >= 0 && i < n || l.ghosts[axis][0] == 0:
		return fold(i, n), 1
	case i < 0:
		return -1 - i, l.ghosts[axis][0]
	default:
		return 2*n - 1 - i, l.ghosts[axis][1]
	}
}

// Count returns the number of operators in the layout that [NewLayout] would
// make. It is a float64 so that absurd settings do not overflow.
func Count(shape []int, modes, terms int, star bool) float64 {
	functions, box, arms := 1.0, 1.0, 1.0
	for _, n := range shape {
		functions *= float64(min(modes, n))
		box *= float64(min(terms, n))
		arms += float64(min(terms, n) - 1)
	}
	if star {
		return functions * arms
	}
	return functions * box
}

// NewLayout returns the layout with the given number of functions and of shifts
// on each axis, or as many as the axis has cells. A star keeps only the shifts
// along one axis.
func NewLayout(shape []int, modes, terms int, star bool) Layout {
	l := Layout{shape: [3]int{1, 1, 1}}
	for _, n := range shape {
		if n > 1 {
			l.shape = [3]int{l.shape[1], l.shape[2], n}
		}
	}
	l.shifts = []offset{{}}
	for axis, n := range l.shape {
		l.modes[axis] = min(modes, n)
		k := min(terms, n)
		var grown []offset
		for _, s := range l.shifts {
			for by := -((k - 1) / 2); by <= k/2; by++ {
				if moved := s; !star || by == 0 || s == (offset{}) {
					moved[axis] = by
					grown = append(grown, moved)
				}
			}
		}
		l.shifts = grown
	}
	return l
}

// Len returns the number of operators.
func (l *Layout) Len() int { return l.functions() * len(l.shifts) }

// Terms returns the number of gₖ.
func (l *Layout) Terms() int { return len(l.shifts) }

// Size returns the number of our cells.
func (l *Layout) Size() int { return l.thickness() * l.shape[1] * l.shape[2] }

func (l *Layout) functions() int { return l.modes[0] * l.modes[1] * l.modes[2] }

// segmentLen returns the length of all segments of a row but the last.
func (l *Layout) segmentLen() int {
	const lanes = 16
	n := l.shape[2]
	return min(n, lanes*par.Count(par.Count(n, par.Count(n, maxSegment)), lanes))
}

func (l *Layout) segmentsPerRow() int { return par.Count(l.shape[2], l.segmentLen()) }

// waves returns the first count functions of the last axis on its first segment.
func (l *Layout) waves(count int) [][]float64 {
	waves, at := make([][]float64, count), make([]float64, count)
	for j := range waves {
		waves[j] = vec.New(l.segmentLen())
	}
	for i := range l.segmentLen() {
		trigAt(at, i, l.period(2))
		for j, v := range at {
			waves[j][i] = v
		}
	}
	return waves
}

// A segment is a run of cells in one row.
type segment struct {
	plane, row int // the place along the first two axes, from our first plane on
	index      int // the number within the row
	start, len int // the cells along the last axis
}

// A piece is a run of the segments of one plane: one task of a threaded loop.
type piece struct{ plane, lo, hi int }

func (l *Layout) pieces() []piece {
	const cells = 2 * par.Block
	perPlane, step := l.shape[1]*l.segmentsPerRow(), par.Count(cells, l.segmentLen())
	var pieces []piece
	for plane := range l.thickness() {
		for lo := 0; lo < perPlane; lo += step {
			pieces = append(pieces, piece{plane, lo, min(perPlane, lo+step)})
		}
	}
	return pieces
}

// segment returns segment i of a plane.
func (l *Layout) segment(plane, i int) segment {
	perRow, length := l.segmentsPerRow(), l.segmentLen()
	start := i % perRow * length
	return segment{plane, i / perRow, i % perRow, start, min(length, l.shape[2]-start)}
}

// of returns the part of a field on the segment.
func (l *Layout) of(field []float64, s segment) []float64 {
	return field[(s.plane*l.shape[1]+s.row)*l.shape[2]+s.start:][:s.len]
}

// shifted returns f(·+by) on the segment: in place, or in the room if it reaches beyond an end. No
// shift is longer than its axis.
func (l *Layout) shifted(room []float64, f field, s segment, by offset) []float64 {
	plane, planeSign := l.planeOf(f, s.plane+by[0])
	line, lineSign := l.source(1, s.row+by[1])
	n, start := l.shape[2], s.start+by[2]
	row := plane[line*n:][:n]
	if start >= 0 && start+s.len <= n && planeSign == lineSign {
		return row[start:][:s.len]
	}
	lo := min(s.len, max(0, -start))
	hi := max(lo, min(s.len, n-start))
	if room = room[:s.len]; lo < hi {
		simd.Scale(room[lo:hi], planeSign*lineSign, row[start+lo:])
	}
	for _, beyond := range [2][2]int{{0, lo}, {hi, s.len}} {
		for i := beyond[0]; i < beyond[1]; i++ {
			cell, sign := l.source(2, start+i)
			room[i] = planeSign * lineSign * sign * row[cell]
		}
	}
	return room
}

// fold is wrap for i in [−n, 2n), without a division.
func fold(i, n int) int {
	switch {
	case i < 0:
		return i + n
	case i >= n:
		return i - n
	}
	return i
}
