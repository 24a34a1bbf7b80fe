package oneterm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"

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
			a[i] = a[i].plus(1, m)
		}
		return a
	})[:len(s.waves)]
}

// sample is the number of waves that make a ratio reliable. With fewer, g would take up what belongs to a.
const sample = 24

// ratios returns the size of y over that of z at each node: first as a function of the radius, and then what is left
// of it around the node, whose neighbours make up for any lack of waves.
func (s *space) ratios(sums []moments) []float64 {
	radial := s.radialRatios(sums)
	ratios, rest := slices.Clone(radial), make([]moments, len(sums))
	for i, m := range sums { // Its yz counts the waves.
		rest[i] = moments{m.yy / (radial[i] * radial[i]), s.waves[i], m.zz}
	}
	rest[0] = moments{}
	near, stride := slices.Clone(rest), 1
	for _, r := range slices.Backward(s.rulers[:]) {
		own := slices.Clone(near)
		for i, m := range own {
			if at := i / stride % len(r.nodes); at+1 < len(r.nodes) {
				near[i], near[i+stride] = near[i].plus(0.5, own[i+stride]), near[i+stride].plus(0.5, m)
			}
		}
		stride *= len(r.nodes)
	}
	for i := 1; i < len(rest); i++ {
		m := rest[i].plus(max(0, sample-rest[i].yz)/max(sample, near[i].yz), near[i])
		if ratio := math.Sqrt(m.yy / m.zz); ratio > 0 && vec.IsFinite(ratio) {
			ratios[i] *= 1 + (ratio-1)*min(1, m.yz/sample)
		}
	}
	return ratios
}

func (m moments) plus(weight float64, other moments) moments {
	return moments{m.yy + weight*other.yy, m.yz + weight*other.yz, m.zz + weight*other.zz}
}

// radialRatios interpolates the logarithm of the ratio between rings a third of an octave wide.
func (s *space) radialRatios(sums []moments) []float64 {
	const perOctave = 3
	type ring struct{ yy, zz, octave float64 }
	rings := make([]ring, int(perOctave*slices.Max(s.octave)+0.5)+1)
	for i, m := range sums {
		r := &rings[int(perOctave*s.octave[i]+0.5)]
		r.yy, r.zz, r.octave = r.yy+m.yy, r.zz+m.zz, r.octave+m.zz*s.octave[i]
	}
	var octaves, logs []float64
	for _, r := range rings {
		if ratio := r.yy / r.zz; r.zz > 0 && vec.IsFinite(ratio) && (octaves == nil || r.octave/r.zz > octaves[len(octaves)-1]) {
			octaves, logs = append(octaves, r.octave/r.zz), append(logs, math.Log(max(ratio, resolution*resolution))/2)
		}
	}
	ratios := slices.Repeat([]float64{1}, len(sums))
	if len(logs) == 0 {
		return ratios
	}
	var profile interp.PiecewiseLinear
	_ = profile.Fit(append(octaves, octaves[len(octaves)-1]+1), append(logs, logs[len(logs)-1])) // It cannot fail.
	for i, octave := range s.octave {
		ratios[i] = math.Exp(profile.Predict(octave))
	}
	return ratios
}
