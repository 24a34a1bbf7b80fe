package matrixfree

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

func power(s float64) func(float64) float64 { return func(v float64) float64 { return math.Pow(v, s) } }

// fractional is √a·(−Δ)ˢ·√a + 0.1.
func fractional(s float64) func(int, uint64) Instance {
	return func(side int, seed uint64) Instance {
		g := square(side)
		root := times(smooth(g, 10, 0.07, seed))
		return instance(g, sum(chain(root, radial(side, power(s)), root), scaled(0.1)))
	}
}

// walledFractional is √a·(−Δ)^¾·√a on functions that vanish outside the square.
func walledFractional(side int, seed uint64) Instance {
	g := square(side)
	root := times(smooth(g, 10, 0.07, seed))
	return instance(walled(g), chain(root, padded(side, power(0.75)), root))
}

// lopsidedFractional is a·(−Δ)^¾ + 1.
func lopsidedFractional(side int, seed uint64) Instance {
	g := square(side)
	return instance(g, sum(chain(radial(side, power(0.75)), times(smooth(g, 100, 0.07, seed))), scaled(1)))
}

// biharmonic is Δ(aΔ) + 1, at contrast 30.
func biharmonic(side int, seed uint64) Instance {
	g := square(side)
	return instance(g, sum(chain(laplacian(g), times(smooth(g, 30, 0.07, seed)), laplacian(g)), scaled(1)))
}

// cahnHilliard is the Jacobian I − τΔ(3c² − 1 − ε²Δ) of a backward Euler step, at separated phases c.
func cahnHilliard(side int, seed uint64) Instance {
	g, width := square(side), 1.5/float64(side)
	curvature := mapped(must(operators.LognormalMedium(g, 1, 0.06, seed)), func(v float64) float64 {
		c := math.Tanh(0.06 * math.Log(v) / width)
		return 3*c*c - 1
	})
	potential := sum(times(curvature), chain(laplacian(g), scaled(width*width)))
	return instance(g, sum(chain(potential, laplacian(g), scaled(3*width*width)), scaled(1)))
}

// dirichletToNeumann takes the values on top of a periodic strip with a grounded bottom to the fluxes there.
func dirichletToNeumann(side int, seed uint64) Instance {
	depth := side / 4
	ring := must(fdgrid.New(depth, side))
	alpha, h := smooth(ring, 10, 0.05, seed), 1/float64(side)
	a := must(operators.NewElliptic(must(ring.WithBoundaries(fdgrid.Dirichlet, fdgrid.Periodic)), alpha, nil))
	solver := must(krylov.NewSolver(a, must(precond.NewAuto(a, nil, nil)), &krylov.Settings{Tolerance: 1e-13}))
	b, u := make([]float64, a.Size()), make([]float64, a.Size())
	return instance(must(fdgrid.New(side)), func(dst, x []float64) {
		for i, v := range x {
			b[i] = 2 * alpha[i] * v / (h * h)
		}
		_, _ = solver.Solve(context.Background(), u, b) // It may stop at rounding, just short of the tolerance.
		for i, v := range x {
			dst[i] = 2 * alpha[i] * (v - u[i]) / h
		}
	})
}

// advection is 1 − νΔ + v·∇ with spectral derivatives, for a stream with eddies in it.
func advection(viscosity float64) func(int, uint64) Instance {
	return func(side int, seed uint64) Instance {
		g := square(side)
		along := func(axis int, mean float64) product {
			speed := g.Sample(func(x []float64) float64 { return mean + 0.3*math.Sin(2*math.Pi*x[1-axis]+float64(seed)) })
			return chain(convolution(side, func(k, l float64) complex128 { return complex(0, 2*math.Pi*[]float64{k, l}[axis]) }), times(speed))
		}
		return instance(g, sum(radial(side, func(xi2 float64) float64 { return 1 + viscosity*xi2 }), along(0, 1), along(1, 0.5)))
	}
}

// graphLaplacian joins each of some random points to its nearest four, and has a slight shift.
func graphLaplacian(side int, seed uint64) Instance {
	const neighbours = 4
	points := randomPoints(side*side, seed)
	slices.SortFunc(points, func(p, q [2]float64) int { return cmp.Compare(p[0], q[0]) })
	var edges [][2]int
	for i, p := range points {
		var near []int
		for j := max(0, i-4*side); j < min(len(points), i+4*side); j++ {
			if j != i && distance(p, points[j]) < 4/float64(side) {
				near = append(near, j)
			}
		}
		slices.SortFunc(near, func(j, k int) int { return cmp.Compare(distance(p, points[j]), distance(p, points[k])) })
		for _, j := range near[:min(neighbours, len(near))] {
			edges = append(edges, [2]int{i, j})
		}
	}
	return Instance{A: must(operators.FromFunc(len(points), func(dst, x []float64) {
		floats.ScaleTo(dst, 1e-3, x)
		for _, e := range edges {
			flux := x[e[0]] - x[e[1]]
			dst[e[0]], dst[e[1]] = dst[e[0]]+flux, dst[e[1]]-flux
		}
	}, nil))}
}
