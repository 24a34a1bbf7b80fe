package bands

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/family/lattice"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A space is the frequencies of a grid, in cycles over its longest period.
type space struct {
	*lattice.Lattice
	oblique bool
	axes    []int      // those with several cells
	unit    [3]float64 // the least frequency along each axis
	nyquist float64    // the greatest along any
	// An orbit is the waves on which an even symbol agrees. Orbit 0 is the constants, or the longest wave.
	orbits  []orbit
	orbitOf []int32 // by slot; −1 for padding
	coarse  map[[3]int]*coarseGrid
}

type orbit struct {
	octave    float32 // log₂ of the radius, and −1 for the constants
	direction [3]float32
}

// maxAspect bounds the ratio of two sides, and so the number of rings.
const maxAspect = 1 << 24

func newSpace(env *vec.Env, m *mesh.Mesh, bases []fft.Kind, oblique bool) *space {
	s := &space{Lattice: lattice.Of(env, m.Shape, bases, oblique), nyquist: 1, coarse: map[[3]int]*coarseGrid{}}
	sides, spacing := make([]float64, 3), m.Widths()
	for i, cells := range m.Shape {
		if axis := 3 - len(m.Axes) + i; cells > 1 {
			sides[axis], s.axes = float64(s.Period(axis))*(spacing[i]/slices.Max(spacing)), append(s.axes, axis)
		}
	}
	for _, axis := range s.axes {
		if s.unit[axis] = slices.Max(sides) / sides[axis]; !(s.unit[axis] < maxAspect) {
			s.unit[axis] = maxAspect
		}
		s.nyquist = max(s.nyquist, s.unit[axis]*float64(s.Period(axis))/2)
	}
	s.oblique = oblique && len(s.axes) > 1 && m.Periodic()
	s.findOrbits(env)
	return s
}

func (s *space) findOrbits(env *vec.Env) {
	s.orbitOf = slices.Repeat([]int32{-1}, s.Slots)
	waves := make([][3]int32, 0, s.Size()>>len(s.axes))
	s.Each(func(k lattice.Wave, slot int) {
		first := lattice.Wave{max(k[0], -k[0]), max(k[1], -k[1]), max(k[2], -k[2])}
		if s.oblique {
			if first = k; !s.Leads(k, 3) {
				first = s.Mirror(k, 0, 3)
			}
		}
		if first != k {
			s.orbitOf[slot] = s.orbitOf[s.Slot(first)] // which was visited before
			return
		}
		s.orbitOf[slot] = int32(len(waves))
		waves = append(waves, [3]int32{int32(k[0]), int32(k[1]), int32(k[2])})
	})
	s.orbits = make([]orbit, len(waves))
	s.orbits[0].octave = -1
	env.Range(len(waves), func(lo, hi int) {
		for i := max(lo, 1); i < hi; i++ {
			s.orbits[i] = s.newOrbit(waves[i])
		}
	})
}

// newOrbit packs the direction of k into the first entries, one for each of s.axes.
func (s *space) newOrbit(k [3]int32) (o orbit) {
	var xi [3]float64
	for _, axis := range s.axes {
		xi[axis] = s.unit[axis] * s.Cycles(axis, int(k[axis]))
	}
	radius := math.Sqrt(xi[0]*xi[0] + xi[1]*xi[1] + xi[2]*xi[2])
	o.octave = float32(math.Log(radius) / math.Ln2)
	for i, axis := range s.axes {
		o.direction[i] = float32(xi[axis] / radius)
	}
	return o
}

// eachAlias visits the directions of an orbit, with shares that sum to 1. Near Nyquist's
// frequency a wave also counts as its mirror image. Otherwise an oblique symbol would
// jump where the frequencies wrap around, and so reach far in space.
func (s *space) eachAlias(o orbit, visit func(direction [3]float32, share float64)) {
	const onset = 0.5 // as a part of Nyquist's frequency
	if !s.oblique {
		visit(o.direction, 1)
		return
	}
	directions, shares, count := [8][3]float32{o.direction}, [8]float64{1}, 1
	radius := math.Exp2(float64(o.octave))
	for i, axis := range s.axes {
		t := (math.Abs(float64(o.direction[i]))*radius/(s.unit[axis]*float64(s.N[axis])/2) - onset) / (1 - onset)
		if t <= 0 {
			continue
		}
		mirrored := t * t * (3 - t) / 4 // ½ at t = 1, where it joins its own mirror image smoothly
		for j := range count {
			directions[count+j], shares[count+j] = directions[j], shares[j]*mirrored
			directions[count+j][i] *= -1
			shares[j] *= 1 - mirrored
		}
		count *= 2
	}
	for j := range count {
		visit(directions[j], shares[j])
	}
}

// spread sets each slot of dst to the value of its orbit.
func (s *space) spread(env *vec.Env, dst, values []float64) {
	env.Range(len(dst), func(lo, hi int) {
		for i, o := range s.orbitOf[lo:hi] {
			if o >= 0 {
				dst[lo+i] = values[o]
			}
		}
	})
}

// collect returns the sum of a spectrum over each orbit.
func (s *space) collect(spectrum []float64) []float64 {
	sums := make([]float64, len(s.orbits))
	for i, o := range s.orbitOf {
		if o >= 0 {
			sums[o] += spectrum[i]
		}
	}
	return sums
}

// A coarseGrid holds the low frequencies of a space.
type coarseGrid struct {
	*lattice.Lattice
	// fine is the space's slot for each of ours, or −1. It is nil if the grids are the same.
	fine []int32
}

// holding returns a small grid with fast transforms that holds the frequencies up to a radius.
func (s *space) holding(env *vec.Env, radius float64) *coarseGrid {
	n := s.N
	for _, axis := range s.axes {
		if need := 2*radius/s.unit[axis]*float64(n[axis])/float64(s.Period(axis)) + 1; need < float64(n[axis]) {
			if m := fastSize(int(math.Ceil(need))); 8*m <= 7*n[axis] {
				n[axis] = m
			}
		}
	}
	if s.coarse[n] == nil {
		s.coarse[n] = s.newCoarseGrid(env, n)
	}
	return s.coarse[n]
}

func (s *space) newCoarseGrid(env *vec.Env, n [3]int) *coarseGrid {
	if n == s.N {
		return &coarseGrid{Lattice: s.Lattice}
	}
	c := &coarseGrid{Lattice: lattice.New(env, n, s.Kinds, s.oblique)}
	c.fine = slices.Repeat([]int32{-1}, c.Slots)
	c.Each(func(k lattice.Wave, slot int) {
		for axis, m := range k {
			if 2*c.Cycles(axis, m) == float64(c.Period(axis)) && n[axis] < s.N[axis] {
				return // Nyquist's wave is unlike its namesake on a finer grid.
			}
		}
		c.fine[slot] = int32(s.Slot(k))
	})
	return c
}

// fastSize returns the least size from n on that is 4, 5 or 6 times a power of two.
func fastSize(n int) int {
	for power := 1; ; power *= 2 {
		for factor := 4; factor <= 6; factor++ {
			if factor*power >= n {
				return factor * power
			}
		}
	}
}
