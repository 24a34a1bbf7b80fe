package bands

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

const (
	// ringSpread is how much the step in log d from a ring to the next should vary over space.
	ringSpread = 0.5
	// The bounds on the number of rings in an octave.
	leastDensity, mostDensity = 0.5, 4
)

// A pilot is a rough fit on octave rings, which tells how the symbol varies in space.
type pilot struct {
	octaves rings
	logs    [][]float64 // samples of log d, by ring
}

func (s *space) newPilot(env *vec.Env, pairs []pair) (p pilot) {
	for _, b := range s.newBands(env, s.octaveRings(), 1) {
		for _, pair := range pairs {
			b.observe(env, pair.u, pair.v)
		}
		b.fit(env, s, len(pairs))
		p.octaves, p.logs = append(p.octaves, b.octave), append(p.logs, b.samples(s))
	}
	return p
}

// bias returns the logarithm of the symbol's geometric mean over space, less that of
// its root mean square. The latter heeds only the places where the operator is strongest.
func (p pilot) bias(s *space) profile {
	bias := s.newProfile()
	for l, logs := range p.logs {
		centre := -stat.Mean(logs, nil)
		for i := range bias {
			g := p.octaves.window(l, float64(i)/radialNodes-1)
			bias[i] += g * g * centre
		}
	}
	return bias
}

// spread returns how much log d varies over space in its step from ring l−1 to ring l.
func (p pilot) spread(l int) float64 {
	return stat.PopStdDev(floats.SubTo(make([]float64, len(p.logs[l])), p.logs[l], p.logs[l-1]), nil)
}

// rings returns rings that are the closer, the more the local order varies over space.
// Narrow rings follow the symbol better in frequency, and wide ones in space.
func (p pilot) rings() rings {
	last := len(p.octaves) - 1
	if last > 1 && p.spread(last) < ringSpread/2 {
		last-- // That saves a band on the full grid.
	}
	counts := []float64{0} // of the rings up to each octave
	for l := 1; l <= last; l++ {
		step := p.octaves[l] - p.octaves[l-1]
		density := min(max(p.spread(l)/step/ringSpread, leastDensity), mostDensity)
		counts = append(counts, counts[l-1]+step*min(density, math.Exp2(p.octaves[l-1])/2)) // two waves apart at least
	}
	r, l := rings{p.octaves[0]}, 1
	for i, total := 1.0, math.Ceil(counts[last]-0.3); i <= total; i++ {
		count := counts[last] * i / total
		for l < last && counts[l] < count {
			l++
		}
		r = append(r, p.octaves[l-1]+(p.octaves[l]-p.octaves[l-1])*(count-counts[l-1])/(counts[l]-counts[l-1]))
	}
	return r
}
