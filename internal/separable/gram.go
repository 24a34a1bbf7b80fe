package separable

import (
	"slices"

	"github.com/matprobe/matprobe/internal/par"
	"github.com/matprobe/matprobe/internal/simd"
	"github.com/matprobe/matprobe/internal/vec"
)

// A Gram gathers the normal equations of the fit Σ cⱼₖ eⱼ(x)·w(x+sₖ) ≈ t(x) over
// pairs of fields w and t, without forming their matrix L. An entry of LᵀL is
//
//	Σₓ (eⱼ·eⱼ′)(x−sₖ) · w(x)·w(x+sₖ′−sₖ),
//
// so it needs only the low moments of one product field per lag sₖ′−sₖ. Those of
// t(x)·w(x+sₖ) give Lᵀt.
type Gram struct {
	layout *Layout
	lags   []offset
	counts [3]int // the moments kept along each axis
	// tables holds the functions at each plane, row and start of a segment.
	tables [3][][]float64
	waves  [][]float64
	// moments is indexed by first axis, second axis, field and last axis. The
	// fields are the lags, then the shifts.
	moments []float64
}

// NewGram returns normal equations with no data yet.
func NewGram(l *Layout) *Gram {
	g := &Gram{layout: l}
	for k, s := range l.shifts {
		for _, earlier := range l.shifts[:k+1] {
			if lag := earlier.minus(s); !slices.Contains(g.lags, lag) {
				g.lags = append(g.lags, lag)
			}
		}
	}
	for axis, step := range [3]int{1, 1, l.segmentLen()} {
		g.counts[axis] = productCount(l.modes[axis])
		g.tables[axis] = trigTable(g.counts[axis], l.shape[axis], step)
	}
	g.waves = l.waves(g.counts[2])
	g.moments = make([]float64, g.counts[0]*g.counts[1]*g.fields()*g.counts[2])
	return g
}

func (g *Gram) fields() int { return len(g.lags) + len(g.layout.shifts) }

// Add includes the equations of the pairs (ws[i], targets[i]), in one pass over memory.
func (g *Gram) Add(ws, targets [][]float64) {
	pieces := g.layout.pieces()
	add := func(a, b []float64) []float64 {
		simd.Combine(a, 1, a, 1, b)
		return a
	}
	add(g.moments, par.Reduce(len(pieces), g.layout.Size()*g.fields(), func(i int) []float64 {
		return g.pieceMoments(pieces[i], ws, targets)
	}, add))
}

func (g *Gram) pieceMoments(p piece, ws, targets [][]float64) []float64 {
	l := g.layout
	product := vec.New(l.segmentLen())
	inRow := make([]float64, g.fields()*g.counts[2])
	inPlane := make([]float64, g.counts[1]*len(inRow))
	for at := p.lo; at < p.hi; at++ {
		seg := l.segment(p.plane, at)
		gather := func(field, count int, left [][]float64, by offset) {
			for i, w := range ws {
				l.mulShifted(product, l.of(left[i], seg), w, seg, by, i > 0)
			}
			g.addSegment(inRow[field*g.counts[2]:][:count], product[:seg.len], g.tables[2][seg.index])
		}
		for f, lag := range g.lags {
			gather(f, g.counts[2], ws, lag)
		}
		for k, shift := range l.shifts {
			gather(len(g.lags)+k, closure(l.modes[2]), targets, shift)
		}
		if at == p.hi-1 || seg.start+seg.len == l.shape[2] {
			addOuter(inPlane, g.tables[1][seg.row], inRow)
			clear(inRow)
		}
	}
	moments := make([]float64, len(g.moments))
	addOuter(moments, g.tables[0][p.plane], inPlane)
	return moments
}

// addSegment adds the moments of values on a segment that starts with the given phases.
func (g *Gram) addSegment(moments, values, phase []float64) {
	n := len(values)
	moments[0] += simd.Sum(values)
	for c := 1; c < len(moments); c += 2 {
		cos, sin := simd.Dot(values, g.waves[c][:n]), simd.Dot(values, g.waves[c+1][:n])
		moments[c] += phase[c]*cos - phase[c+1]*sin
		moments[c+1] += phase[c+1]*cos + phase[c]*sin
	}
}

// addOuter adds x·yᵀ to a.
func addOuter(a, x, y []float64) {
	for i, v := range x {
		row := a[i*len(y):][:len(y)]
		simd.Combine(row, v, y, 1, row)
	}
}

// field returns the moments of one product field.
func (g *Gram) field(f int) tensor {
	t := tensor{dims: g.counts}
	for i := range g.counts[0] * g.counts[1] {
		t.data = append(t.data, g.moments[(i*g.fields()+f)*g.counts[2]:][:g.counts[2]]...)
	}
	return t
}

// Equations returns LᵀL, row by row with only its lower triangle valid, and Lᵀt.
func (g *Gram) Equations() (matrix, rhs []float64) {
	l := g.layout
	p, functions := l.Len(), l.functions()
	matrix, rhs = vec.New(p*p), vec.New(p)
	var pairs, first [3][]blend
	for axis, count := range l.modes {
		pairs[axis], first[axis] = products(count), translates(count, 0, 1)
	}
	par.For(len(l.shifts), p*p, func(k int) {
		shift := l.shifts[k]
		copy(rhs[k*functions:], g.field(len(g.lags)+k).blended(first).data)
		var back [3][]blend
		for axis := range back {
			back[axis] = translates(g.counts[axis], -shift[axis], l.shape[axis])
		}
		for j, earlier := range l.shifts[:k+1] {
			block := g.field(slices.Index(g.lags, earlier.minus(shift))).blended(back).blended(pairs)
			l.scatter(matrix[(k*p+j)*functions:], p, block.data)
		}
	})
	return matrix, rhs
}

// scatter copies a block, indexed by a pair of functions on each axis in turn,
// into a matrix indexed by a pair of eⱼ.
func (l *Layout) scatter(matrix []float64, stride int, block []float64) {
	m := l.modes
	for planes := range m[0] * m[0] {
		for rows := range m[1] * m[1] {
			i, j := (planes/m[0]*m[1]+rows/m[1])*m[2], (planes%m[0]*m[1]+rows%m[1])*m[2]
			for last := range m[2] {
				block = block[copy(matrix[(i+last)*stride+j:], block[:m[2]]):]
			}
		}
	}
}
