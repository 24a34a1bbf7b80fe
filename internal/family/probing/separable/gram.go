package separable

import (
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Gram gathers the normal equations of the fit Σ cⱼₖ eⱼ(x)·w(x+sₖ) ≈ t(x) over
// pairs of fields w and t, without forming their matrix L. An entry of LᵀL is
//
//	Σₓ (eⱼ·eⱼ′)(x−sₖ) · w(x)·w(x+sₖ′−sₖ),
//
// so it needs only the low moments of one product field per lag sₖ′−sₖ. Those of
// t(x)·w(x+sₖ) give Lᵀt. If each k has its own field wₖ in place of a shift, there
// is one product field per pair (k, k′).
type Gram struct {
	layout *Layout
	// couples are the pairs (k, k′) with a product field, and fieldOf[k][k′] is the
	// number of the field that serves a pair with k′ ≤ k.
	couples [][2]int
	fieldOf [][]int
	counts  [3]int // the moments kept along each axis
	// tables holds the functions at each plane, row and start of a segment.
	tables [3][][]float64
	// waves has a row of the given width for each cell of a segment of full
	// length, with the functions of the last axis but the constant.
	waves         []float64
	length, width int
	work          *vec.Pool[gramWork]
	// moments is indexed by first axis, second axis, field and last axis. The
	// fields are the couples, then the shifts.
	moments []float64
}

// panelWidth is the number of columns in a product of SIMD panels.
const panelWidth = 16

// gramWork holds a few product fields on one segment, and their sums against the waves.
type gramWork struct{ products, sums, line []float64 }

// NewGram returns normal equations with no data yet.
func NewGram(l *Layout) *Gram {
	g := &Gram{layout: l}
	g.findCouples()
	for axis, step := range [3]int{1, 1, l.segmentLen()} {
		g.counts[axis] = productCount(l.modes[axis])
		g.tables[axis] = l.table(g.counts[axis], axis, step)
	}
	g.length, g.width = l.segmentLen(), panelWidth*par.Count(g.counts[2]-1, panelWidth)
	g.waves = vec.New(g.length * g.width)
	for j, wave := range l.waves(g.counts[2])[1:] {
		for i, v := range wave {
			g.waves[i*g.width+j] = v
		}
	}
	g.work = vec.NewPool(func() gramWork {
		return gramWork{vec.New(simd.ProductRows * g.length), vec.New(simd.ProductRows * g.width), vec.New(g.length)}
	})
	g.moments = make([]float64, g.counts[0]*g.counts[1]*g.fields()*g.counts[2])
	return g
}

func (g *Gram) findCouples() {
	l, known := g.layout, map[offset]int{}
	g.fieldOf = make([][]int, len(l.shifts))
	for k, s := range l.shifts {
		for j, earlier := range l.shifts[:k+1] {
			f, ok := known[earlier.minus(s)]
			if !ok || l.distinct {
				f, g.couples = len(g.couples), append(g.couples, [2]int{k, j})
				known[earlier.minus(s)] = f
			}
			g.fieldOf[k] = append(g.fieldOf[k], f)
		}
	}
}

func (g *Gram) fields() int { return len(g.couples) + len(g.layout.shifts) }

// Reset forgets the data.
func (g *Gram) Reset() { clear(g.moments) }

// Add includes the equations of the pairs (ws[i], targets[i]), in one pass over memory.
// If the wₖ are distinct, ws lists all those of a pair in turn.
func (g *Gram) Add(env *vec.Env, ws, targets [][]float64) {
	pieces := g.layout.pieces()
	add := func(a, b []float64) []float64 {
		simd.Combine(a, 1, a, 1, b)
		return a
	}
	fields := make([]field, len(ws))
	for i, w := range ws {
		fields[i] = g.layout.reaching(env, w, g.layout.depth(true))
		defer env.Return(fields[i].beyond)
	}
	moments := par.Reduce(env.Team, len(pieces), g.layout.Size()*g.fields(), func(i int) []float64 {
		return g.pieceMoments(pieces[i], fields, targets)
	}, add)
	g.layout.planes.Peers.Sum(moments)
	add(g.moments, moments)
}

func (g *Gram) pieceMoments(p piece, ws []field, targets [][]float64) []float64 {
	l := g.layout
	work := g.work.Get()
	defer g.work.Put(work)
	inRow := make([]float64, g.fields()*g.counts[2])
	inPlane := make([]float64, g.counts[1]*len(inRow))
	for at := p.lo; at < p.hi; at++ {
		seg := l.segment(p.plane, at)
		for first := 0; first < g.fields(); first += simd.ProductRows {
			count := min(simd.ProductRows, g.fields()-first)
			for i := range count {
				g.multiply(work.products[i*g.length:][:seg.len], work.line, first+i, seg, ws, targets)
			}
			g.addSegment(inRow[first*g.counts[2]:][:count*g.counts[2]], seg, work)
		}
		if at == p.hi-1 || seg.start+seg.len == l.shape[2] {
			addOuter(inPlane, g.tables[1][seg.row], inRow)
			clear(inRow)
		}
	}
	moments := make([]float64, len(g.moments))
	addOuter(moments, g.tables[0][l.planes.Offset()+p.plane], inPlane)
	return moments
}

// multiply sets dst to product field f on a segment, summed over the pairs.
func (g *Gram) multiply(dst, room []float64, f int, seg segment, ws []field, targets [][]float64) {
	l, mul := g.layout, simd.Mul
	per := len(ws) / len(targets)
	for i, t := range targets {
		w := ws[i*per:][:per]
		if k := f - len(g.couples); k >= 0 {
			mul(dst, l.of(t, seg), l.shifted(room, w[min(k, per-1)], seg, l.shifts[k]))
		} else {
			k, j := g.couples[f][0], g.couples[f][1]
			mul(dst, l.of(w[min(k, per-1)].own, seg), l.shifted(room, w[min(j, per-1)], seg, l.shifts[j].minus(l.shifts[k])))
		}
		mul = simd.MulAdd
	}
}

// addSegment adds the moments along the last axis of the products in the workspace.
func (g *Gram) addSegment(moments []float64, seg segment, work gramWork) {
	count, phase := g.counts[2], g.tables[2][seg.index]
	clear(work.sums)
	product := simd.PanelKernels[float64]().Product
	for column := 0; column < g.width; column += panelWidth {
		product(work.sums[column:], g.width, work.products, g.length, g.waves[column:], g.width, seg.len)
	}
	for i := range len(moments) / count {
		m, sums := moments[i*count:][:count], work.sums[i*g.width:]
		m[0] += simd.Sum(work.products[i*g.length:][:seg.len])
		for c := 1; c < count; c += 2 { // Turn each wave to the phase at which the segment starts.
			cos, sin := sums[c-1], sums[c]
			m[c] += phase[c]*cos - phase[c+1]*sin
			m[c+1] += phase[c+1]*cos + phase[c]*sin
		}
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

// RHS returns Lᵀt.
func (g *Gram) RHS() []float64 {
	l := g.layout
	var first [3][]blend
	for axis, count := range l.modes {
		first[axis] = translates(count, 0, 1)
	}
	rhs := vec.New(l.Len())
	for k := range l.shifts {
		copy(rhs[k*l.functions():], g.field(len(g.couples)+k).blended(first).data)
	}
	return rhs
}

// Matrix returns LᵀL, row by row with only its lower triangle valid.
func (g *Gram) Matrix(env *vec.Env) []float64 {
	l := g.layout
	p, functions := l.Len(), l.functions()
	matrix := vec.New(p * p)
	var pairs [3][]blend
	for axis, count := range l.modes {
		pairs[axis] = products(count)
	}
	env.For(len(l.shifts), p*p, func(k int) {
		var back [3][]blend
		for axis := range back {
			back[axis] = translates(g.counts[axis], -l.shifts[k][axis], l.shape[axis])
		}
		for j, f := range g.fieldOf[k] {
			l.scatter(matrix[(k*p+j)*functions:], p, g.field(f).blended(back).blended(pairs).data)
		}
	})
	return matrix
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
