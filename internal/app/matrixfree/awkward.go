package matrixfree

import (
	"math"
	"math/rand/v2"

	"github.com/matprobe/matprobe/fdgrid"
)

// Awkward lists operators on which a preconditioner could do harm: they need none, or they only look like one of the [Kinds].
var Awkward = []Kind{
	{"slight blur", 48, onSquare(func(g *fdgrid.Grid, side int, seed uint64) product {
		w := times(smooth(g, 2, 0.1, seed))
		return sum(chain(w, gaussian(side, 2), w, scaled(0.3)), scaled(1))
	})},
	{"projection", 48, onSquare(func(g *fdgrid.Grid, side int, seed uint64) product {
		signs := times(TwoPhase(g, 0.05, 1, -1, seed))
		return sum(chain(signs, radial(side, func(xi2 float64) float64 { return step(xi2 < float64(side*side)) }), signs), scaled(1e-4))
	})},
	{"inpainting of a blur", 48, onSquare(func(g *fdgrid.Grid, side int, seed uint64) product {
		return sum(chain(gaussian(side, 1), times(TwoPhase(g, 0.01, 1, 0, seed)), gaussian(side, 1)), scaled(1e-3))
	})},
	{"kernel with uneven noise", 48, onSquare(func(g *fdgrid.Grid, side int, seed uint64) product {
		return sum(matern(side, 0.1), chain(times(smooth(g, 100, 0.002, seed)), scaled(0.003)))
	})},
	{"kernel under rough weights", 48, onSquare(func(g *fdgrid.Grid, side int, seed uint64) product {
		w := times(TwoPhase(g, 0.002, 1, -0.3, seed))
		return sum(chain(w, matern(side, 0.1), w), scaled(0.05))
	})},
	{"fractional diffusion in a hole", 48, onSquare(func(g *fdgrid.Grid, side int, seed uint64) product {
		m := times(TwoPhase(g, 0.1, 1, 0, seed))
		return sum(chain(m, radial(side, power(0.75)), m), times(TwoPhase(g, 0.1, 0, 1, seed)))
	})},
	{"fractional diffusion in two phases", 48, onSquare(func(g *fdgrid.Grid, side int, seed uint64) product {
		m := times(TwoPhase(g, 0.1, 3, 1, seed))
		return sum(chain(m, radial(side, power(0.5)), m), scaled(1))
	})},
	{"negative fractional diffusion, oblique", 48, onSquare(func(g *fdgrid.Grid, side int, seed uint64) product {
		m := times(smooth(g, 5, 0.1, seed))
		return chain(m, convolution(side, func(k, l float64) complex128 { return complex(-math.Sqrt(0.1+10*(k-l)*(k-l)+(k+l)*(k+l)), 0) }), m)
	})},
	{"real Helmholtz", 48, onSquare(func(g *fdgrid.Grid, _ int, seed uint64) product {
		return sum(laplacian(g), chain(times(smooth(g, 1.3, 0.1, seed)), scaled(-600)))
	})},
	{"fractional Helmholtz", 48, onSquare(func(g *fdgrid.Grid, side int, seed uint64) product {
		return sum(radial(side, power(0.5)), chain(times(smooth(g, 1.2, 0.1, seed)), scaled(-25)))
	})},
	{"integral equation of the second kind", 48, onSquare(func(g *fdgrid.Grid, side int, seed uint64) product {
		return sum(chain(times(smooth(g, 5, 0.1, seed)), gaussian(side, 3), scaled(4)), scaled(1))
	})},
	{"short blur", 48, onSquare(func(g *fdgrid.Grid, side int, seed uint64) product {
		w := times(smooth(g, 3, 0.1, seed))
		return sum(chain(w, convolution(side, func(k, l float64) complex128 {
			return complex((2+math.Cos(2*math.Pi*k/float64(side)))*(2+math.Cos(2*math.Pi*l/float64(side))), 0)
		}), w), scaled(1))
	})},
	{"shuffled diffusion", 48, onSquare(func(g *fdgrid.Grid, side int, seed uint64) product {
		return shuffled(g.Size(), seed, sum(laplacian(g), scaled(0.05*float64(side*side))))
	})},
	{"shuffled diffusion with uneven rows", 48, gridless(onSquare(func(g *fdgrid.Grid, side int, seed uint64) product {
		w := times(smooth(g, 100, 0.05, seed))
		return shuffled(g.Size(), seed, chain(w, sum(laplacian(g), scaled(0.05*float64(side*side))), w))
	}))},
	{"diagonal of two values", 48, gridless(onSquare(func(g *fdgrid.Grid, _ int, seed uint64) product {
		return times(TwoPhase(g, 0.05, 1, 1e4, seed))
	}))},
	{"periodic kernel with no grid", 48, gridless(onSquare(func(_ *fdgrid.Grid, side int, seed uint64) product {
		return sum(gaussian(side, 3+float64(seed)), scaled(1e-4))
	}))},
	{"identity plus rank 5", 48, gridless(onSquare(func(_ *fdgrid.Grid, side int, _ uint64) product {
		return radial(side, func(xi2 float64) float64 { return 1 + 1e4*step(xi2 < 50) })
	}))},
}

func onSquare(build func(g *fdgrid.Grid, side int, seed uint64) product) func(int, uint64) Instance {
	return func(side int, seed uint64) Instance { return instance(square(side), build(square(side), side, seed)) }
}

func gridless(build func(int, uint64) Instance) func(int, uint64) Instance {
	return func(side int, seed uint64) Instance { return Instance{A: build(side, seed).A} }
}

func step(on bool) float64 {
	if on {
		return 1
	}
	return 0
}

// gaussian is a periodic blur of a width in cells.
func gaussian(side int, width float64) product {
	return radial(side, func(xi2 float64) float64 { return math.Exp(-xi2 * math.Pow(width/float64(side), 2) / 2) })
}

// shuffled renumbers the unknowns at random.
func shuffled(n int, seed uint64, apply product) product {
	order, room := rand.New(rand.NewPCG(seed, 3)).Perm(n), make([]float64, n)
	return func(dst, x []float64) {
		for i, j := range order {
			room[i] = x[j]
		}
		apply(room, room)
		for i, j := range order {
			dst[j] = room[i]
		}
	}
}
