package multigrid

import (
	"math"
	"math/bits"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// The rows of a level are cut into at most maxBlocks blocks of at least minBlock.
const (
	maxBlocks = 64
	minBlock  = 2048
)

// A smoother is A = L + D + U in the order of a Gauss-Seidel sweep: the coarse points
// and then the others, each by the colour of their block. Row r belongs to point[r],
// and has L as its head and U as its tail.
type smoother struct {
	sparse
	point   []int32
	inverse []float64 // of D, or 0 where that is 0
	stages  []stage
	// work is the size of a pass. It is set low, as threads gain nothing on
	// a level whose sweeps are too short to share.
	work int
}

// A stage is a set of runs of rows that are not coupled to each other.
type stage struct {
	runs []run
	work int
}

type run struct{ lo, hi int }

func (s *workshop) newSmoother(a *matrix, state []int32) *smoother {
	m := &smoother{point: take[int32](s.kept, a.rows), inverse: take[float64](s.kept, a.rows)}
	defer s.scratch.release()
	m.work = (a.rows + a.entries()) / 4
	rank := m.order(s.Env, a, state, s.scratch)
	m.sparse = s.build(s.kept, a.rows, func(w *writer, r int32) {
		i := m.point[r]
		// A coarse diagonal is negative only if A is not definite, or by rounding.
		if m.inverse[r] = 1 / math.Abs(a.diagonal[i]); math.IsInf(m.inverse[r], 0) {
			m.inverse[r] = 0
		}
		neighbours, couplings := a.row(i)
		first := len(w.columns)
		columns, values := w.extend(len(neighbours))
		front, back := 0, len(neighbours)-1
		for k, j := range neighbours {
			columns[front], values[front] = j, couplings[k]
			columns[back], values[back] = j, couplings[k]
			earlier := oneIf(rank[j] < r)
			front, back = front+earlier, back-1+earlier
		}
		w.endRow(first + front)
	})
	return m
}

// order sets the points and the stages, and returns the place of each point.
func (m *smoother) order(env *vec.Env, a *matrix, state []int32, scratch *arena) (rank []int32) {
	shift := bits.Len(uint(max(minBlock, par.Count(a.rows, maxBlocks)) - 1))
	colours := colourBlocks(env, a, shift)
	rank = take[int32](scratch, a.rows)
	next, perRow := 0, 2+a.entries()/a.rows
	for _, coarse := range []bool{true, false} {
		for _, blocks := range colours {
			var st stage
			for _, b := range blocks {
				lo := next
				for i := b << shift; i < min(a.rows, (b+1)<<shift); i++ {
					if state[i] >= 0 == coarse {
						m.point[next], rank[i] = int32(i), int32(next)
						next++
					}
				}
				st.runs, st.work = append(st.runs, run{lo, next}), st.work+(next-lo)*perRow
			}
			m.stages = append(m.stages, st)
		}
	}
	return rank
}

// colourBlocks groups the blocks of 2^shift rows so that no two in a group are coupled.
func colourBlocks(env *vec.Env, a *matrix, shift int) (colours [][]int) {
	reads := make([]uint64, par.Count(a.rows, 1<<shift))
	env.For(len(reads), a.entries(), func(b int) {
		var set uint64
		perBlock := 1 << shift / pageRows
		for _, p := range a.pages[b*perBlock : min(len(a.pages), (b+1)*perBlock)] {
			for _, j := range p.columns {
				set |= 1 << (uint(j) >> (shift & 63) & 63)
			}
		}
		reads[b] = set
	})
	var members, read [maxBlocks]uint64 // by colour
	for b, set := range reads {
		c := 0
		for members[c]&set != 0 || read[c]>>b&1 != 0 {
			c++
		}
		if c == len(colours) {
			colours = append(colours, nil)
		}
		colours[c], members[c], read[c] = append(colours[c], b), members[c]|1<<b, read[c]|set
	}
	return colours
}

// forward sets x = (L + D)⁻¹b, which is a sweep from x = 0.
func (m *smoother) forward(env *vec.Env, x, b []float64) {
	for _, st := range m.stages {
		env.For(len(st.runs), st.work, func(k int) {
			for lo, hi := st.runs[k].lo, st.runs[k].hi; lo < hi; {
				end := min(hi, (lo/pageRows+1)*pageRows)
				m.pages[lo/pageRows].forward(x, b, lo%pageRows, m.point[lo:end], m.inverse[lo:end])
				lo = end
			}
		})
	}
}

func (p *page) forward(x, b []float64, first int, points []int32, inverse []float64) {
	bounds, columns, values := p.bounds[2*first:], p.columns, p.values[:len(p.columns)]
	for r, i := range points {
		sum := b[i] - dot(columns, values, x, bounds[2*r], bounds[2*r+1])
		x[i] = sum * inverse[r]
	}
}

// backward improves x by a sweep in the reverse order.
func (m *smoother) backward(env *vec.Env, x, b []float64) {
	for s := len(m.stages) - 1; s >= 0; s-- {
		st := m.stages[s]
		env.For(len(st.runs), st.work, func(k int) {
			for lo, hi := st.runs[k].lo, st.runs[k].hi; lo < hi; {
				start := max(lo, (hi-1)/pageRows*pageRows)
				m.pages[start/pageRows].backward(x, b, start%pageRows, m.point[start:hi], m.inverse[start:hi])
				hi = start
			}
		})
	}
}

func (p *page) backward(x, b []float64, first int, points []int32, inverse []float64) {
	bounds, columns, values := p.bounds[2*first:], p.columns, p.values[:len(p.columns)]
	for r := len(points) - 1; r >= 0; r-- {
		i := points[r]
		sum := b[i] - dot(columns, values, x, bounds[2*r], bounds[2*r+2])
		x[i] = sum * inverse[r]
	}
}

// residual sets dst = −Ux. After forward, that is b − Ax.
func (m *smoother) residual(env *vec.Env, dst, x []float64) {
	env.For(len(m.pages), m.work, func(at int) {
		p := &m.pages[at]
		bounds, columns, values := p.bounds, p.columns, p.values[:len(p.columns)]
		for r, i := range m.point[at*pageRows:][:len(bounds)/2] {
			dst[i] = -dot(columns, values, x, bounds[2*r+1], bounds[2*r+2])
		}
	})
}
