package matrixfree

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/operators"
)

// matern is the covariance of smoothness 3/2 and variance 1, with zeros outside the square.
func matern(side int, length float64) product {
	kappa2 := 3 / (length * length)
	return padded(side, func(xi2 float64) float64 {
		return 6 * math.Pi * float64(side*side) / kappa2 * math.Pow(1+xi2/kappa2, -2.5)
	})
}

// toeplitz is w·K·w + 0.01.
func toeplitz(side int, seed uint64) Instance {
	g := square(side)
	w := chain(times(smooth(g, 3, 0.1, seed)), scaled(1.0/3))
	return instance(walled(g), sum(chain(w, matern(side, 0.05), w), scaled(0.01)))
}

// masked is M·K·M + 0.01, where M hides half of the cells: in clouds of some length, or one by one.
func masked(length float64) func(int, uint64) Instance {
	return func(side int, seed uint64) Instance {
		g := square(side)
		m := times(TwoPhase(g, max(length, 0.1/float64(side)), 1, 0, seed))
		return instance(walled(g), sum(chain(m, matern(side, 0.2), m), scaled(0.01)))
	}
}

// scattered is a Gaussian kernel on random points, plus 0.01.
func scattered(side int, seed uint64) Instance {
	const length = 0.15
	points := randomPoints(side*side, seed)
	var kernel []float64
	for _, p := range points {
		for _, q := range points {
			kernel = append(kernel, math.Exp(-math.Pow(distance(p, q)/length, 2)/2))
		}
	}
	return Instance{A: must(operators.FromFunc(len(points), func(dst, x []float64) {
		for i, v := range x {
			dst[i] = floats.Dot(kernel[i*len(x):][:len(x)], x) + 0.01*v
		}
	}, nil))}
}

func randomPoints(n int, seed uint64) [][2]float64 {
	points, rng := make([][2]float64, n), rand.New(rand.NewPCG(seed, 1))
	for i := range points {
		points[i] = [2]float64{rng.Float64(), rng.Float64()}
	}
	return points
}

func distance(p, q [2]float64) float64 { return math.Hypot(p[0]-q[0], p[1]-q[1]) }
