package oneterm

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A verdict is how well a model fits.
type verdict struct {
	// misfit is the sine of the angle between P⁻¹Au and Qu, as a root mean square over the octaves.
	misfit float64
	// indefinite means that A reverses the waves of some octave.
	indefinite bool
}

// enoughWaves is the number from which an octave counts in full. A few waves that fit badly cost only a few iterations.
const enoughWaves = 100

// judge compares y with z times the ratios.
func (s *space) judge(sums []moments, ratios []float64) (v verdict) {
	octaves := make([]moments, int(slices.Max(s.octave))+1)
	waves, total := make([]float64, len(octaves)), 0.0
	for i, m := range sums {
		o, r := int(s.octave[i]), ratios[i]
		octaves[o], waves[o] = octaves[o].plus(1, moments{m.yy / (r * r), m.yz / r, m.zz}), waves[o]+s.waves[i]
	}
	for o, m := range octaves {
		if cosine, weight := m.yz/math.Sqrt(m.yy)/math.Sqrt(m.zz), min(1, waves[o]/enoughWaves); vec.IsFinite(cosine) {
			v.misfit, total = v.misfit+weight*max(0, 1-cosine*max(0, cosine)), total+weight
			v.indefinite = v.indefinite || waves[o] >= 8 && cosine < -0.7
		}
	}
	if total > 0 {
		v.misfit = math.Sqrt(v.misfit / total)
	}
	return v
}
