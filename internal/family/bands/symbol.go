package bands

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

const (
	radialNodes = 4 // in an octave of the profile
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
func (s *space) gain(env *vec.Env, uu, vv []float64) []float64 {
	radial, logs := s.radialGain(uu, vv), make([]float64, len(uu))
	expected := make([]float64, len(uu))
	env.Range(len(logs), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			logs[i] = radial.at(s.orbits[i].octave)
			expected[i] = vv[i] * math.Exp(-2*logs[i])
		}
	})
	if len(s.axes) > 1 {
		s.addAngularGain(env, logs, uu, expected)
	}
	return logs
}

// smooth averages each node with its neighbours, but leaves the constants and the longest waves alone.
func (p profile) smooth() {
	own := slices.Clone(p)
	for i := radialNodes + 1; i+1 < len(p); i++ {
		p[i] = (own[i-1] + 2*own[i] + own[i+1]) / 4
	}
}

// bridge interpolates the nodes that have no weight from those that have.
func (p profile) bridge(weights profile) {
	last := -1
	for i, weight := range weights {
		if weight <= 0 {
			continue
		}
		for j := last + 1; j < i; j++ {
			if p[j] = p[i]; last >= 0 {
				p[j] += (p[last] - p[i]) * float64(i-j) / float64(i-last)
			}
		}
		last = i
	}
	for j := last + 1; j < len(p) && last >= 0; j++ {
		p[j] = p[last]
	}
}

// bin returns the sum of values on the orbits around each node.
func (s *space) bin(values []float64) profile {
	sums := s.newProfile()
	for i, o := range s.orbits {
		sums.add(o.octave, values[i])
	}
	return sums
}

func (s *space) radialGain(uu, vv []float64) profile {
	weights, gain := s.bin(uu), s.bin(vv)
	for i, weight := range weights {
		if weight > 0 {
			gain[i] = math.Log(max(gain[i]/weight, resolution*resolution)) / 2
		} else {
			gain[i] = 0
		}
	}
	gain.bridge(weights)
	gain.smooth()
	gain.smooth()
	return gain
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
