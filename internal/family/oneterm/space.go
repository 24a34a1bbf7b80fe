package oneterm

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/family/lattice"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A space is a lattice with a coarse table of nodes over its frequencies, on which g is multilinear.
type space struct {
	*lattice.Lattice
	axes   []int // those with several cells
	rulers [3]ruler
	nodeOf []int32   // the nearest to each slot; one past the last for padding
	waves  []float64 // the number that is nearest to each node
	octave []float64 // of each node, from 0 for the constants and 2 for one cycle along the longest side
	// short takes out the long waves, which tell little of a. The kernel window averages a power
	// over a few cells, and smooth is twice as wide.
	short, window, smooth []float64
}

// A ruler has the nodes of an axis: at each of the first frequencies, and then a few in an octave.
type ruler struct {
	nodes []int
	// below is the node at or below each place of the axis's offsets, and beyond how far that is on the way to the next.
	below  []int
	beyond []float64
}

func newRuler(l *lattice.Lattice, axis int) (r ruler) {
	const growth, mostSteps = 4, 24
	top := 0
	for m := range l.N[axis] {
		top = max(top, l.Frequency(axis, m))
	}
	for k := 0; k < top; k += max(1, min(k/growth, par.Count(top, mostSteps))) {
		r.nodes = append(r.nodes, k)
	}
	r.nodes = append(r.nodes, top)
	for _, k := range r.nodes[1:] {
		if l.Oblique() {
			r.nodes = slices.Insert(slices.Clone(r.nodes), 0, -k)
		}
	}
	for m := range l.N[axis] {
		k := l.Frequency(axis, m)
		if !l.Oblique() {
			k = max(k, -k)
		}
		at, exact := slices.BinarySearch(r.nodes, k)
		beyond := 0.0
		if !exact {
			at--
			beyond = float64(k-r.nodes[at]) / float64(r.nodes[at+1]-r.nodes[at])
		}
		r.below, r.beyond = append(r.below, at), append(r.beyond, beyond)
	}
	return r
}

func (r ruler) nearest(m int) int { return r.below[m] + int(r.beyond[m]+0.5) }

// longWaves is the number of cycles along a side below which a wave is long, if the side has enough cells.
const longWaves = 16

func newSpace(env *vec.Env, m *mesh.Mesh, bases []fft.Kind, oblique bool) *space {
	s := &space{Lattice: lattice.Of(env, m.Shape, bases, oblique)}
	for axis, n := range s.N {
		if s.rulers[axis] = newRuler(s.Lattice, axis); n > 1 {
			s.axes = append(s.axes, axis)
		}
	}
	var passed []float64
	longest := float64(slices.Max(s.N[:]))
	for _, i := range s.rulers[0].nodes {
		for _, j := range s.rulers[1].nodes {
			for _, k := range s.rulers[2].nodes {
				radius := 0.0
				for axis, entry := range [3]int{i, j, k} {
					radius = math.Hypot(radius, s.Cycles(axis, entry)*longest/float64(s.Period(axis)))
				}
				s.octave = append(s.octave, max(0, 2+math.Log2(radius)))
				passed = append(passed, min(1, math.Pow(radius/min(longWaves, longest/4), 2)))
			}
		}
	}
	s.short, s.waves = vec.New(s.Slots), make([]float64, len(passed))
	s.spread(env, s.short, passed)
	s.nodeOf = slices.Repeat([]int32{int32(len(passed))}, s.Slots)
	for i, first := range s.Offsets[0] {
		for j, second := range s.Offsets[1] {
			line := (s.rulers[0].nearest(i)*len(s.rulers[1].nodes) + s.rulers[1].nearest(j)) * len(s.rulers[2].nodes)
			for k, third := range s.Offsets[2] {
				node := line + s.rulers[2].nearest(k)
				s.nodeOf[first+second+third] = int32(node)
				s.waves[node]++
			}
		}
	}
	width := []float64{1, 3, 1, 0.8}[len(s.axes)] // The fewer the axes, the more cells along each make a sample.
	s.window, s.smooth = vec.New(s.Slots), vec.New(s.Slots)
	s.Blur(s.window, [3]float64{width, width, width})
	env.Mul(s.smooth, s.window, s.window)
	env.Mul(s.smooth, s.smooth, s.smooth)
	return s
}

// nextToConstants returns the node of the longest wave, or 0 if node 0 is not the constants, or the only one.
func (s *space) nextToConstants() int {
	if len(s.axes) == 0 || s.Cycles(0, 0)+s.Cycles(1, 0)+s.Cycles(2, 0) > 0 {
		return 0
	}
	node := 1
	for axis := slices.Index(s.N[:], slices.Max(s.N[:])) + 1; axis < 3; axis++ {
		node *= len(s.rulers[axis].nodes)
	}
	return node
}

// spread interpolates values at the nodes to the slots, and leaves the padding alone.
func (s *space) spread(env *vec.Env, dst, values []float64) {
	r, width := &s.rulers, len(s.rulers[2].nodes)
	lines, batch := s.N[0]*s.N[1], par.Count(par.Block, s.N[2])
	env.For(par.Count(lines, batch), s.Size(), func(task int) {
		line := make([]float64, width+1)
		for at := task * batch; at < min(lines, (task+1)*batch); at++ {
			i, j := at/s.N[1], at%s.N[1]
			clear(line)
			for di, u := range [2]float64{1 - r[0].beyond[i], r[0].beyond[i]} {
				for dj, v := range [2]float64{1 - r[1].beyond[j], r[1].beyond[j]} {
					if u*v > 0 {
						first := ((r[0].below[i]+di)*len(r[1].nodes) + r[1].below[j] + dj) * width
						simd.Combine(line[:width], u*v, values[first:][:width], 1, line[:width])
					}
				}
			}
			row, below, beyond := dst[s.Offsets[0][i]+s.Offsets[1][j]:], r[2].below[:s.N[2]], r[2].beyond[:s.N[2]]
			for k, offset := range s.Offsets[2][:s.N[2]] {
				low := line[below[k]]
				row[offset] = low + beyond[k]*(line[below[k]+1]-low)
			}
		}
	})
}
