package bands

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

const (
	directionNodes = 3 // along a unit of a direction cosine
	compassSide    = 2*directionNodes + 2
	priorWaves     = 24   // how many waves it takes for a direction to depart from its ring
	leastGain      = 1e-3 // of a direction over its ring, in one stage
)

// A compass lays out a multilinear table over the octave and the direction cosines.
type compass struct{ dims int }

// block returns the number of nodes in an octave.
func (c compass) block() int { return int(math.Pow(compassSide, float64(c.dims))) }

// corners returns the nodes around an orbit, and their weights.
func (c compass) corners(o *orbit, nodes *[16]int, weights *[16]float64) int {
	whole := int(o.octave)
	t := float64(o.octave) - float64(whole)
	nodes[0], nodes[1], weights[0], weights[1] = whole, whole+1, 1-t, t
	count := 2
	for _, cosine := range o.direction[:c.dims] {
		t := directionNodes * (float64(cosine) + 1)
		whole := int(t)
		t -= float64(whole)
		for i := range count {
			nodes[i] = nodes[i]*compassSide + whole
			nodes[count+i], weights[count+i] = nodes[i]+1, weights[i]*t
			weights[i] *= 1 - t
		}
		count *= 2
	}
	return count
}

// opposite returns the node of the opposite direction, if the table has it.
func (c compass) opposite(node int) (other int, ok bool) {
	for place := 1; c.dims > 0; c.dims, place = c.dims-1, place*compassSide {
		digit := 2*directionNodes - node/place%compassSide
		if digit < 0 {
			return 0, false
		}
		other += digit * place
	}
	return other, true
}

// fold lets opposite directions share their sums.
func (c compass) fold(table []float64) {
	own, block := slices.Clone(table), c.block()
	for i := range table {
		if j, ok := c.opposite(i % block); ok {
			table[i] += own[i-i%block+j]
		}
	}
}

// angularGain returns the table of log √(vv/uu), shrunk towards 0 where waves are few.
func (s *space) angularGain(c compass, uu, vv []float64) []float64 {
	size := (int(math.Log2(s.nyquist)) + 4) * c.block()
	mass, gain, total := make([]float64, size), make([]float64, size), 0.0
	var nodes [16]int
	var weights [16]float64
	for i := 1; i < len(uu); i++ {
		total += uu[i]
		for j := range c.corners(&s.orbits[i], &nodes, &weights) {
			mass[nodes[j]] += weights[j] * uu[i]
			gain[nodes[j]] += weights[j] * vv[i]
		}
	}
	if s.oblique {
		c.fold(mass)
		c.fold(gain)
	}
	prior := priorWaves * total / float64(s.Size())
	for i, m := range mass {
		if m > 0 {
			gain[i] = math.Log(max(math.Sqrt(gain[i]/m), leastGain)) * m / (m + prior)
		} else {
			gain[i] = 0
		}
	}
	return gain
}

// addAngularGain adds to logs what vv/uu, which is 1 on each ring, owes to the direction.
func (s *space) addAngularGain(env *vec.Env, logs, uu, vv []float64) {
	c := compass{len(s.axes)}
	gain := s.angularGain(c, uu, vv)
	env.Range(len(logs), func(lo, hi int) {
		var nodes [16]int
		var weights [16]float64
		for i := max(lo, 1); i < hi; i++ {
			s.eachAlias(s.orbits[i], func(direction [3]float32, share float64) {
				for j := range c.corners(&orbit{s.orbits[i].octave, direction}, &nodes, &weights) {
					logs[i] += share * weights[j] * gain[nodes[j]]
				}
			})
		}
	})
}
