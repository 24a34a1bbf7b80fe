package separable

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// chebyshevT returns the Chebyshev polynomial of the given degree at z.
func chebyshevT(degree int, z float64) float64 {
	t, next := 1.0, z
	for range degree {
		t, next = next, 2*z*next-t
	}
	return t
}

// realOperator returns the value of a symbol, times i if its parity is odd.
func realOperator(value float64, parity int) complex128 {
	if parity%2 == 1 {
		return complex(0, value)
	}
	return complex(value, 0)
}

// chebyshevGains returns the products of one polynomial per axis.
func chebyshevGains(shape []int, terms int, star bool) []gainFunc {
	all := [][]int{nil}
	for _, n := range shape {
		var grown [][]int
		for _, head := range all {
			for degree := range min(terms, n) {
				if !star || degree == 0 || !slices.ContainsFunc(head, func(d int) bool { return d > 0 }) {
					grown = append(grown, append(slices.Clone(head), degree))
				}
			}
		}
		all = grown
	}
	gains := make([]gainFunc, len(all))
	for k, degrees := range all {
		gains[k] = func(xi []float64) complex128 {
			value, parity := 1.0, 0
			for axis, degree := range degrees {
				value *= chebyshevT(degree, xi[axis]/float64(max(1, shape[axis]/2)))
				parity += degree
			}
			return realOperator(value, parity)
		}
	}
	return gains
}

func newDiskBasis(env *vec.Env, m *mesh.Mesh, s Settings, c Correction) *Basis {
	var gains []gainFunc
	var partner []int
	for angle := range s.Angles {
		other := angle
		if angle > 0 {
			other += 2*(angle%2) - 1
		}
		for degree := range s.Terms {
			gains, partner = append(gains, diskGain(m, angle, degree)), append(partner, other*s.Terms+degree)
		}
	}
	multipliers := c.multipliers(env, m.Shape, gains)
	if s.Family == DiskNormalised {
		normalisePairs(env, multipliers, partner)
	}
	b := NewGains(m.Shape, s.Modes, multipliers)
	b.Partner = partner
	return b
}

// diskGain returns the product of the function of arg ξ with the given number and a polynomial in ‖ξ‖.
func diskGain(m *mesh.Mesh, angle, degree int) gainFunc {
	shape, h, harmonic := m.Shape, m.Widths(), (angle+1)/2
	aspect := float64(shape[0]) * h[0] / (float64(shape[1]) * h[1])
	radius := math.Hypot(float64(max(1, shape[0]/2)), aspect*float64(shape[1]/2))
	return func(xi []float64) complex128 {
		x, y := xi[0], aspect*xi[1]
		r := math.Sqrt(x*x + y*y)
		value := chebyshevT(degree, 2*r/radius-1)
		if angle == 0 {
			return complex(value, 0)
		}
		if r == 0 {
			return 0
		}
		wave := complex(math.Sqrt2*value, 0)
		for range harmonic {
			wave *= complex(x/r, y/r)
		}
		if angle%2 == 1 {
			return realOperator(real(wave), harmonic)
		}
		return realOperator(imag(wave), harmonic)
	}
}

// normalisePairs divides the two real parts of each complex function by its norm.
func normalisePairs(env *vec.Env, gains []*Multiplier, partner []int) {
	norms := make([]float64, len(gains))
	for k, g := range gains {
		norms[k] = g.Norm(env)
	}
	for k, g := range gains {
		if norm := math.Hypot(norms[k], norms[partner[k]]) / math.Sqrt2; norm > 0 {
			cmplxs.ScaleReal(1/norm, g.Gain)
		}
	}
}
