package bands

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A pilot is a rough fit on octave rings, which tells how the symbol varies in space.
type pilot struct {
	octaves rings
	logs    [][]float64 // samples of log d, by ring
}

func (s *space) newPilot(pairs []pair) (p pilot) {
	for _, b := range s.newBands(s.octaveRings(), 1) {
		for _, pair := range pairs {
			b.observe(pair.u, pair.v)
		}
		b.fit(s, len(pairs))
		p.octaves, p.logs = append(p.octaves, b.octave), append(p.logs, b.samples(s))
	}
	return p
}

// bias returns the logarithm of the symbol's geometric mean over space, less that of
// its root mean square. The latter heeds only the places where the operator is strongest.
func (p pilot) bias(s *space) profile {
	bias := s.newProfile()
	for l, logs := range p.logs {
		centre := -Centre * stat.Mean(logs, nil)
		for i := range bias {
			g := p.octaves.window(l, float64(i)/radialNodes-1)
			bias[i] += g * g * centre
		}
	}
	return bias
}

// rings returns rings that are the closer, the more the local order varies over space.
func (p pilot) rings() rings {
	r := rings{p.octaves[0]}
	for l := 1; l < len(p.octaves); l++ {
		step := p.octaves[l] - p.octaves[l-1]
		spread := stat.PopStdDev(floats.SubTo(make([]float64, len(p.logs[l])), p.logs[l], p.logs[l-1]), nil)
		parts := min(4, math.Ceil(math.Sqrt(Dens*spread/0.4)), math.Floor(math.Exp2(p.octaves[l-1])/2))
		if Debug > 0 {
			fmt.Printf("%.2f ", spread)
		}
		for i := 1.0; i < parts; i++ {
			r = append(r, p.octaves[l-1]+step*i/parts)
		}
		r = append(r, p.octaves[l])
	}
	return r
}
