package main

import (
	"math"
	"math/rand/v2"
)

// reflectivity returns folded layers of random thickness and contrast, cut by two faults.
// An interface is the derivative of a Gaussian, a few cells thick. The layers fade towards
// the edges, where a cut would diffract.
func reflectivity(s *survey, seed uint64) []float64 {
	type layer struct{ depth, contrast float64 }
	var layers []layer
	random := rand.New(rand.NewPCG(seed, 0))
	for depth := 0.0; depth < sectionTop+1.2*sectionHeight; depth += (5 + 4*random.Float64()) * s.spacing {
		layers = append(layers, layer{depth, math.Copysign(0.5+random.Float64()/2, random.NormFloat64())})
	}
	return s.sample(func(x, z float64) float64 {
		depth, sum := undeformedDepth(x, z), 0.0
		for _, l := range layers {
			d := (depth - l.depth) / (1.2 * s.spacing)
			sum += l.contrast * d * math.Exp(-d*d/2)
		}
		return sum * fade(x, sectionWidth) * fade(z-sectionTop, sectionHeight)
	})
}

// undeformedDepth undoes a graben between two normal faults, and a fold that grows with depth.
func undeformedDepth(x, z float64) float64 {
	depth := z + 0.1*z*math.Sin(2.5*x+1)
	if x > 0.8+0.4*z {
		depth -= 0.08
	}
	if x > 2.5-0.35*z {
		depth += 0.11
	}
	return depth
}

// fade rises from 0 at the ends of [0, length] to 1 inside.
func fade(at, length float64) float64 {
	const margin = 0.2
	return math.Pow(math.Sin(math.Pi/2*min(at, length-at, margin)/margin), 2)
}
