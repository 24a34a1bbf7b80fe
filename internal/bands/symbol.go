package bands

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/par"
)

const (
	radialNodes    = 4  // in an octave of the profile
	directionNodes = 3  // along a unit of a direction cosine
	priorWaves     = 24 // how many waves it takes for a direction to depart from the profile
	// resolution is the least ratio of two values of a symbol that rounding lets us measure.
	resolution = 1e-14
)

// A profile is a piecewise linear function of the octave, with nodes from −1 on.
type profile []float64

func (s *space) newProfile() profile {
	return make(profile, int(radialNodes*(math.Log2(s.nyquist)+2))+3)
}

func locate(octave float32) (node int, fraction float64) {
	t := radialNodes * float64(octave+1)
	return int(t), t - float64(int(t))
}

func (p profile) at(octave float32) float64 {
	i, t := locate(octave)
	return p[i] + t*(p[i+1]-p[i])
}

func (p profile) add(octave float32, value float64) {
	i, t := locate(octave)
	p[i] += (1 - t) * value
	p[i+1] += t * value
}

// gain returns the logarithm of a smooth function on the orbits that is about
// √(vv/uu): a fine radial profile, times a coarse function of the direction.
func (s *space) gain(uu, vv []float64) []float64 {
	radial, logs := s.radialGain(uu, vv), make([]float64, len(uu))
	expected := make([]float64, len(uu))
	par.Range(len(logs), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			logs[i] = radial.at(s.orbits[i].octave)
			expected[i] = vv[i] * math.Exp(-2*logs[i])
		}
	})
	if len(s.axes) > 1 {
		s.addAngularGain(logs, uu, expected)
	}
	return logs
}

func (s *space) radialGain(uu, vv []float64) profile {
	below, above := s.newProfile(), s.newProfile()
	for i, o := range s.orbits {
		below.add(o.octave, uu[i])
		above.add(o.octave, vv[i])
	}
	// The few waves of the low rings share with their neighbours, which damps their noise.
	last := -1
	for i := range above {
		if below[i] <= 0 {
			above[i] = 0
			continue
		}
		above[i] = math.Log(max(above[i]/below[i], resolution*resolution)) / 2
		for j := last + 1; j < i; j++ {
			above[j] = above[i]
			if last >= 0 {
				above[j] += (above[last] - above[i]) * float64(i-j) / float64(i-last)
			}
		}
		last = i
	}
	for j := last + 1; j < len(above) && last >= 0; j++ {
		above[j] = above[last]
	}
	return above
}

// A compass is a multilinear table over the octave and the direction cosines.
type compass struct {
	dims int
}

const compassSide = 2*directionNodes + 2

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

// addAngularGain adds to logs what vv/uu, which is 1 on each ring, owes to the direction.
func (s *space) addAngularGain(logs, uu, vv []float64) {
	c, size := compass{len(s.axes)}, int(math.Log2(s.nyquist))+4
	for range c.dims {
		size *= compassSide
	}
	below, above := make([]float64, size), make([]float64, size)
	var nodes [16]int
	var weights [16]float64
	total := 0.0
	for i := 1; i < len(uu); i++ {
		total += uu[i]
		for j := range c.corners(&s.orbits[i], &nodes, &weights) {
			below[nodes[j]] += weights[j] * uu[i]
			above[nodes[j]] += weights[j] * vv[i]
		}
	}
	prior := priorWaves * total / float64(s.size())
	if s.oblique {
		// An orbit stands for k and −k alike.
		block := size / (int(math.Log2(s.nyquist)) + 4)
		for _, table := range [][]float64{below, above} {
			own := slices.Clone(table)
			for i := range table {
				if j, ok := c.opposite(i % block); ok {
					table[i] += own[i-i%block+j]
				}
			}
		}
	}
	for i := range above {
		if below[i] > 0 {
			above[i] = math.Log(max(above[i]/below[i], 1e-6)) / 2 * below[i] / (below[i] + prior)
		}
	}
	par.Range(len(logs), func(lo, hi int) {
		var nodes [16]int
		var weights [16]float64
		for i := max(lo, 1); i < hi; i++ {
			for j := range c.corners(&s.orbits[i], &nodes, &weights) {
				logs[i] += weights[j] * above[nodes[j]]
			}
		}
	})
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

// order returns the slope of a symbol's logarithm against that of the frequency,
// over the three octaves that end at a quarter of the sampling rate.
func (s *space) order(logs []float64) float64 {
	top := max(1.5, math.Log2(s.nyquist)-1)
	var sum, x, y, xx, xy float64
	for i, o := range s.orbits {
		if t := float64(o.octave); i > 0 && t >= top-3 && t <= top {
			w := math.Exp2(-t * float64(len(s.axes))) // Each octave counts alike.
			sum, x, y, xx, xy = sum+w, x+w*t, y+w*logs[i], xx+w*t*t, xy+w*t*logs[i]
		}
	}
	if variance := sum*xx - x*x; variance > 1e-6*sum*sum {
		return (sum*xy - x*y) / variance / math.Ln2
	}
	return 0
}
