package separable

import (
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Stencil is w ↦ Σₖ fₖ(x)·w(x+sₖ) with fₖ = Σⱼ cⱼₖ eⱼ. It rebuilds each fₖ in
// cache, segment by segment, instead of reading a field per shift from memory.
type Stencil struct {
	layout *Layout
	shifts []offset
	pieces []piece
	waves  [][]float64
	// amplitudes holds the fₖ in terms of the waves, by segment, shift and wave.
	amplitudes []float64
	scratch    *vec.Pool[[]float64]
}

// NewStencil returns the stencil with the coefficients c, or its transpose,
// which is w ↦ Σₖ fₖ(x−sₖ)·w(x−sₖ).
func NewStencil(env *vec.Env, l *Layout, c []float64, transpose bool) *Stencil {
	s := &Stencil{
		layout:  l,
		shifts:  make([]offset, len(l.shifts)),
		pieces:  l.pieces(),
		waves:   l.waves(closure(l.modes[2])),
		scratch: vec.NewVectorPool(2 * l.segmentLen()),
	}
	var origins []offset
	for k, shift := range l.shifts {
		var origin offset
		if transpose {
			shift = origin.minus(shift)
			origin = shift
		}
		s.shifts[k], origins = shift, append(origins, origin)
	}
	s.tabulate(env, c, origins)
	return s
}

// tabulate finds the amplitudes of each fₖ(x+originₖ), summing over one axis at a time.
func (s *Stencil) tabulate(env *vec.Env, c []float64, origins []offset) {
	l := s.layout
	perRow, waves, terms := l.segmentsPerRow(), len(s.waves), len(s.shifts)
	s.amplitudes = vec.New(l.thickness() * l.shape[1] * perRow * terms * waves)
	planes, rows := l.table(closure(l.modes[0]), 0, 1), l.table(closure(l.modes[1]), 1, 1)
	moves := make([][]blend, terms*perRow)
	for i := range moves {
		moves[i] = translates(l.modes[2], i%perRow*l.segmentLen()+origins[i/perRow][2], l.period(2))
	}
	env.For(len(s.pieces), l.Size(), func(i int) {
		p := s.pieces[i]
		inPlane, inRow := make([]float64, l.modes[1]*l.modes[2]), make([]float64, l.modes[2])
		for k, origin := range origins {
			contract(inPlane, c[k*l.functions():][:l.functions()], planes[fold(l.planes.Offset()+p.plane+origin[0], l.shape[0])])
			for at := p.lo; at < p.hi; at++ {
				if at == p.lo || at%perRow == 0 {
					contract(inRow, inPlane, rows[fold(at/perRow+origin[1], l.shape[1])])
				}
				amplitudes := s.amplitudesOf(p.plane, at)[k*waves:]
				for j, b := range moves[k*perRow+at%perRow] {
					amplitudes[b.a] += b.wa * inRow[j]
					amplitudes[b.b] += b.wb * inRow[j]
				}
			}
		}
	})
}

// contract sets dst to the combination of the rows of a with the given weights.
func contract(dst, a, weights []float64) {
	clear(dst)
	for j := range len(a) / len(dst) {
		for i, v := range a[j*len(dst):][:len(dst)] {
			dst[i] += weights[j] * v
		}
	}
}

func (s *Stencil) amplitudesOf(plane, segment int) []float64 {
	count := len(s.shifts) * len(s.waves)
	return s.amplitudes[plane*(len(s.amplitudes)/s.layout.thickness())+segment*count:][:count]
}

// Apply sets dst to the stencil applied to w. The two must not overlap.
func (s *Stencil) Apply(env *vec.Env, dst, w []float64) {
	l := s.layout
	in := l.reaching(env, w, l.depth(false))
	defer env.Return(in.beyond)
	env.For(len(s.pieces), l.Size()*len(s.shifts), func(i int) {
		p, room := s.pieces[i], s.scratch.Get()
		defer s.scratch.Put(room)
		f, line := room[:l.segmentLen()], room[l.segmentLen():]
		for at := p.lo; at < p.hi; at++ {
			seg, amplitudes := l.segment(p.plane, at), s.amplitudesOf(p.plane, at)
			out := l.of(dst, seg)
			clear(out)
			for k, shift := range s.shifts {
				s.addTerm(out, l.shifted(line, in, seg, shift), f[:seg.len], amplitudes[k*len(s.waves):][:len(s.waves)])
			}
		}
	})
}

// addTerm adds to dst w times the sum of the waves with the amplitudes a. All but the last four are summed in f first.
func (s *Stencil) addTerm(dst, w, f, a []float64) {
	v, done := s.waves, 1
	if len(a) >= 9 {
		simd.Affine4(f, a[0], a[1], v[1], a[2], v[2], a[3], v[3], a[4], v[4])
		done = 5
	} else {
		simd.Scale(f, a[0], v[0])
	}
	last := len(a) - 4
	if last < done {
		simd.AddCombination(f, a[done:], v[done:], 0)
		simd.MulAdd(dst, f, w)
		return
	}
	simd.AddCombination(f, a[done:last], v[done:last], 0)
	a, v = a[last:], v[last:]
	simd.Modulate4(dst, w, f, a[0], v[0], a[1], v[1], a[2], v[2], a[3], v[3])
}
