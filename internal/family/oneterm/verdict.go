package oneterm

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// moments are Σ y², Σ yz and Σ z² over the waves around a node.
type moments struct{ yy, yz, zz float64 }

func (s *space) moments(env *vec.Env, y, z []float64) []moments {
	const mostPieces = 16 // as each has a whole table
	piece := max(4*par.Block, par.Count(s.Slots, mostPieces))
	return par.Reduce(env.Team, par.Count(s.Slots, piece), s.Slots, func(i int) []moments {
		sums, nodes := make([]moments, len(s.waves)+1), s.nodeOf[i*piece:min(s.Slots, (i+1)*piece)]
		y, z := y[i*piece:][:len(nodes)], z[i*piece:][:len(nodes)]
		for k, node := range nodes {
			sum, a, b := &sums[node], y[k], z[k]
			sum.yy, sum.yz, sum.zz = sum.yy+a*a, sum.yz+a*b, sum.zz+b*b
		}
		return sums
	}, func(a, b []moments) []moments {
		for i, m := range b {
			a[i] = moments{a[i].yy + m.yy, a[i].yz + m.yz, a[i].zz + m.zz}
		}
		return a
	})[:len(s.waves)]
}

// A verdict is how well a model fits.
type verdict struct {
	// misfit is the sine of the angle between P⁻¹Au and Qu, as a root mean square over the octaves.
	misfit float64
	// indefinite means that A reverses the waves of some octave.
	indefinite bool
}

// enoughWaves is the number from which an octave counts in full. A few waves that fit badly cost only a few iterations.
const enoughWaves = 100

func (s *space) judge(sums []moments) (v verdict) {
	type octave struct{ waves, sines, cosines float64 }
	octaves := make([]octave, slices.Max(s.octave)+1)
	for i, m := range sums {
		if cosine := m.yz / math.Sqrt(m.yy) / math.Sqrt(m.zz); vec.IsFinite(cosine) {
			o, waves := &octaves[s.octave[i]], s.waves[i]
			o.waves, o.cosines, o.sines = o.waves+waves, o.cosines+waves*cosine, o.sines+waves*max(0, 1-cosine*max(0, cosine))
		}
	}
	total := 0.0
	for _, o := range octaves {
		if weight := min(1, o.waves/enoughWaves); weight > 0 {
			v.misfit, total = v.misfit+weight*o.sines/o.waves, total+weight
			v.indefinite = v.indefinite || o.waves >= 8 && o.cosines < -0.7*o.waves
		}
	}
	if total > 0 {
		v.misfit = math.Sqrt(v.misfit / total)
	}
	return v
}
