package aggregation

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A cycler holds the vectors of all the levels, for one product with C at a time.
type cycler[T simd.Float] struct {
	stations []*station[T]
	// factor multiplies each coarse correction, which a constant on each part makes too small.
	factor T
	ledger *vec.Ledger // of the stations
	// buffers has room for each thread: for a value of each block of a slab, and for a run of cells.
	buffers [][]T
	lines   [][]float64
}

func (s *station[T]) work() int { return s.size + 4*len(s.edges) }

// cycle sets x from b on a level. Each slab is loaded just before its first use, and stored after its last.
func (c *cycler[T]) cycle(env *vec.Env, depth int, load func(slab int), store func(slab, segment int)) {
	s := c.stations[depth]
	var absent station[T]
	next := &absent
	if depth+1 < len(c.stations) {
		next = c.stations[depth+1]
	}
	coarse := s.handed[1] // b of the next level, and later its x
	if s.onward == nil {
		coarse = next.b
	}
	var trade func(stage int)
	if s.planes.Peers != nil {
		trade = s.trade
	}
	// Both legs relax black at the odd stages. The way down begins with red, and the way up ends with it.
	leg{trade, func(stage, slab int) {
		if stage > 0 && stage < stages-1 {
			s.pull(slab, stage%2)
		}
	}, func(stage, slab, segment int) {
		switch {
		case stage == 0:
			if load != nil {
				load(slab)
			}
			s.begin(slab)
		case stage < stages-1:
			s.relax(slab, stage%2)
		case coarse != nil:
			s.restrict(slab, coarse, c.buffers[segment])
		}
	}}.run(env, s.slabs, len(c.buffers), s.work())
	if s.onward != nil {
		s.carry(s.onward.route, next.b, coarse)
	}
	if next.level != nil {
		c.solve(env, depth+1)
	}
	if coarse = next.x; s.onward != nil {
		coarse = s.handed[0]
		s.carry(s.onward.reversed(), coarse, next.x)
	}
	leg{trade, func(stage, slab int) {
		if stage > 0 {
			s.pull(slab, stage%2)
		}
	}, func(stage, slab, segment int) {
		if stage > 0 {
			s.relax(slab, stage%2)
		} else if coarse != nil {
			s.prolong(slab, c.factor, coarse, c.buffers[segment])
		}
		if stage == stages-1 && store != nil {
			store(slab, segment)
		}
	}}.run(env, s.slabs, len(c.buffers), s.work())
}

// longestStep bounds the steps of a K-cycle, which are about 1. A longer one comes from a
// residual that is only rounding, and would drown x in the constant of a floating island.
const longestStep = 100

// solve is one cycle on a coarse level, or two steps of flexible CG with a cycle each: the
// K-cycle of Notay and Vassilevski, Numer. Linear Algebra Appl. 15, 2008.
func (c *cycler[T]) solve(env *vec.Env, depth int) {
	s := c.stations[depth]
	if c.cycle(env, depth, nil, nil); !s.twice {
		return
	}
	first := c.measure(env, s, s.products[0])
	if !(math.Abs(first.load) < longestStep*first.energy) {
		return
	}
	step := first.load / first.energy
	factors := []T{1, T(-step)}
	s.first, s.x = s.x, s.first
	c.cycle(env, depth, func(slab int) { s.blend(slab, s.b, s.b, s.products[0], factors) }, nil)
	second := c.measure(env, s, s.products[1])
	overlap, further := second.coupling/first.energy, 0.0
	if energy := second.energy - overlap*second.coupling; energy > 1e-5*second.energy && second.energy > 0 &&
		math.Abs(second.load) < longestStep*energy {
		further = second.load / energy
	}
	factors[0], factors[1] = T(step-further*overlap), T(further)
	c.eachSlab(env, s, func(slab, _ int) { s.blend(slab, s.x, s.first, s.x, factors) })
}

// A measure holds the inner products of x with Ax, with b, and with the first product.
type measure struct{ energy, load, coupling float64 }

// measure sets product = Ax.
func (c *cycler[T]) measure(env *vec.Env, s *station[T], product []T) (total measure) {
	s.trade(1)
	c.eachSlab(env, s, func(slab, segment int) { s.measures[slab] = s.multiply(slab, product, c.buffers[segment]) })
	for _, m := range s.measures {
		total = total.plus(m)
	}
	if group := s.planes.Peers; group != nil {
		sums := []float64{total.energy, total.load, total.coupling}
		group.Sum(sums)
		return measure{sums[0], sums[1], sums[2]}
	}
	return total
}

// eachSlab has the segments of a leg, so that a slab tends to stay with one thread.
func (c *cycler[T]) eachSlab(env *vec.Env, s *station[T], visit func(slab, segment int)) {
	count := segments(s.slabs, len(c.buffers), s.work())
	env.For(count, s.work(), func(k int) {
		for slab := k * s.slabs / count; slab < (k+1)*s.slabs/count; slab++ {
			visit(slab, k)
		}
	})
}

// provide makes room for some threads.
func (c *cycler[T]) provide(threads int) {
	for top := c.stations[0]; len(c.buffers) < threads; {
		blocks := 3 * lanes
		for _, s := range c.stations {
			blocks = max(blocks, min(s.span, 2*s.slab+lanes))
		}
		c.buffers, c.lines = append(c.buffers, vec.Make[T](blocks)), append(c.lines, vec.New(min(top.shape[len(top.shape)-1], 2*blocks)))
	}
	c.buffers, c.lines = c.buffers[:threads], c.lines[:threads]
}

func (m measure) plus(n measure) measure {
	return measure{m.energy + n.energy, m.load + n.load, m.coupling + n.coupling}
}

// apply sets dst = gain·Cx, where x has about the given size. It returns the inner products of the
// result with x and with what dst held before. The two may be the same vector.
func (c *cycler[T]) apply(env *vec.Env, dst, x []float64, size, gain float64) (withX, withOld float64) {
	s, size := c.stations[0], powerOfTwo(size)
	c.provide(env.Threads())
	dots := make([][2]float64, s.slabs)
	c.cycle(env, 0, func(slab int) {
		s.eachRun(slab, func(r run) { split(s.b, r, 1/size, x[r.first:]) })
	}, func(slab, segment int) {
		room := c.lines[segment]
		s.eachRun(slab, func(r run) {
			result := room[:r.count]
			join(result, r, size*gain, s.x)
			dots[slab][0] += simd.Dot(result, x[r.first:])
			dots[slab][1] += simd.Dot(result, dst[r.first:])
			copy(dst[r.first:], result)
		})
	})
	for _, d := range dots {
		withX, withOld = withX+d[0], withOld+d[1]
	}
	peers.Add(s.planes.Peers, &withX, &withOld)
	return withX, withOld
}

// powerOfTwo returns one near v, whose reciprocal is finite too.
func powerOfTwo(v float64) float64 {
	_, exponent := math.Frexp(v)
	return math.Ldexp(1, min(1000, max(-1000, exponent)))
}
