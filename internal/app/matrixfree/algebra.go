package matrixfree

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/operators"
)

// convolution multiplies the spectrum of a periodic square by a function of the cycles along each axis.
func convolution(side int, symbol func(k, l float64) complex128) product {
	plan := fft.NewPlan(vec.Default, []int{side, side})
	gains, spectrum := make([]complex128, plan.SpectrumLen()), make([]complex128, plan.SpectrumLen())
	for i := range gains {
		k, l := i/(side/2+1), i%(side/2+1)
		if 2*k > side {
			k -= side
		}
		gains[i] = symbol(float64(k), float64(l))
		if 2*k == side || 2*l == side { // whose sign is arbitrary
			gains[i] = complex(real(gains[i]+symbol(float64(-k), float64(l)))/2, 0)
		}
	}
	return func(dst, x []float64) {
		plan.Forward(vec.Default, spectrum, x)
		cmplxs.Mul(spectrum, gains)
		plan.Inverse(vec.Default, dst, spectrum)
	}
}

// radial is [convolution] by a function of ‖ξ‖² on the unit square.
func radial(side int, symbol func(xi2 float64) float64) product {
	return convolution(side, func(k, l float64) complex128 { return complex(symbol(4*math.Pi*math.Pi*(k*k+l*l)), 0) })
}

// padded is [radial] with zeros outside the square.
func padded(side int, symbol func(xi2 float64) float64) product {
	wide, room := radial(2*side, func(xi2 float64) float64 { return symbol(xi2 / 4) }), make([]float64, 4*side*side)
	return func(dst, x []float64) {
		clear(room)
		for i := range side {
			copy(room[2*i*side:], x[i*side:][:side])
		}
		wide(room, room)
		for i := range side {
			copy(dst[i*side:][:side], room[2*i*side:])
		}
	}
}

// laplacian is −Δ in finite differences.
func laplacian(g *fdgrid.Grid) product {
	a := must(operators.NewElliptic(g, slices.Repeat([]float64{1}, g.Size()), nil))
	return func(dst, x []float64) { _ = a.Apply(dst, x) } // The lengths are ours.
}

func times(field []float64) product { return func(dst, x []float64) { floats.MulTo(dst, field, x) } }

func scaled(factor float64) product { return func(dst, x []float64) { floats.ScaleTo(dst, factor, x) } }

// chain applies some products in turn.
func chain(steps ...product) product {
	return func(dst, x []float64) {
		for _, step := range steps {
			step(dst, x)
			x = dst
		}
	}
}

func sum(terms ...product) product {
	var total, part []float64
	return func(dst, x []float64) {
		total, part = append(total[:0], x...), append(part[:0], x...)
		terms[0](total, x)
		for _, term := range terms[1:] {
			term(part, x)
			floats.Add(total, part)
		}
		copy(dst, total)
	}
}
