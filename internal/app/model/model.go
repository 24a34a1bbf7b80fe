package model

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/operators"
)

// Heat returns a backward Euler step I + 10⁻³·A, where A is the elliptic operator
// of the paper's medium with contrast 100 and roughness 2.
func Heat(g *fdgrid.Grid) (*operators.Func, error) {
	alpha, err := operators.PaperMedium(g, 100, 2)
	if err != nil {
		return nil, err
	}
	vec.Default.Scale(alpha, 1e-3, alpha)
	a, err := operators.NewElliptic(g, alpha, &operators.EllipticSettings{Shift: 1})
	if err != nil {
		return nil, err
	}
	return operators.FromFunc(g.Size(), func(dst, x []float64) { _ = a.Apply(dst, x) }, nil) // Func checks the lengths.
}

// VariableOrder returns FᵀF, where F has the symbol (1 + ‖k‖²)^(s(x)/2) with
// s = 0.6 + 0.35·sin(2πx₀)·cos(2πx₁)·cos(2πx₂). Its order runs from 0.5 to 1.9.
func VariableOrder(g *fdgrid.Grid) (*operators.Func, error) {
	if err := core.Grid(g); err != nil {
		return nil, err
	}
	order := onUnitCube(g, func(x []float64) float64 {
		wave := math.Sin(2 * math.Pi * x[0])
		for _, t := range x[1:] {
			wave *= math.Cos(2 * math.Pi * t)
		}
		return 0.6 + 0.35*wave
	})
	return Normal(g, order, func(s, k2 float64) float64 { return math.Pow(1+k2, s/2) }, 0)
}

// Deblurring returns FᵀF + 10⁻⁴·I, where F is the foveation: a Gaussian blur whose
// width grows from 0.003 at the centre to 0.012 in the corners.
func Deblurring(g *fdgrid.Grid) (*operators.Func, error) {
	if err := core.Grid(g); err != nil {
		return nil, err
	}
	const least, most = 0.003 * 0.003, 0.012 * 0.012
	variance := onUnitCube(g, func(x []float64) float64 {
		distance2 := 0.0
		for _, t := range x {
			distance2 += (t - 0.5) * (t - 0.5)
		}
		return least + (most-least)*distance2*4/float64(len(x))
	})
	return Normal(g, variance, func(w2, k2 float64) float64 { return math.Exp(-2 * math.Pi * math.Pi * w2 * k2) }, 1e-4)
}

// onUnitCube samples f with each axis scaled to the length 1.
func onUnitCube(g *fdgrid.Grid, f func(x []float64) float64) []float64 {
	shape, spacing, scaled := g.Shape(), g.Spacing(), make([]float64, g.Dims())
	return g.Sample(func(x []float64) float64 {
		for axis, t := range x {
			scaled[axis] = t / (float64(shape[axis]) * spacing[axis])
		}
		return f(scaled)
	})
}

// nodes is the number of terms that interpolate a symbol.
const nodes = 14

// Normal returns FᵀF + shift·I, where F has the symbol symbol(parameter(x), ‖k‖²) and
// k counts cycles over the longest axis. F is interpolated at Chebyshev values of the parameter.
func Normal(g *fdgrid.Grid, parameter []float64, symbol func(t, k2 float64) float64, shift float64) (*operators.Func, error) {
	transform := fft.NewTransform[float64](vec.Default, g.Shape(), nil)
	in, out, work := transform.NewSpectrum(), transform.NewSpectrum(), transform.NewSpectrum()
	ts, k2 := chebyshev(slices.Min(parameter), slices.Max(parameter)), squaredFrequencies(g.Shape(), transform)
	var fields, symbols [][]float64
	for i, t := range ts {
		values := vec.New(len(k2))
		vec.Default.Range(len(k2), func(lo, hi int) {
			for j := lo; j < hi; j++ {
				if values[j] = symbol(t, k2[j]); math.Abs(values[j]) < 1e-100 {
					values[j] = 0 // Subnormal numbers are slow.
				}
			}
		})
		fields, symbols = append(fields, lagrange(ts, i, parameter)), append(symbols, values)
	}
	term, middle := vec.New(g.Size()), vec.New(g.Size())
	return operators.FromFunc(g.Size(), func(dst, x []float64) {
		transform.Forward(vec.Default, in, x)
		vec.Default.Zero(middle)
		vec.Default.Zero(out)
		for i := range ts {
			vec.Default.Mul(work, symbols[i], in)
			transform.Inverse(vec.Default, term, work)
			vec.Default.MulAdd(middle, fields[i], term)
		}
		for i := range ts {
			vec.Default.Mul(term, fields[i], middle)
			transform.Forward(vec.Default, work, term)
			vec.Default.MulAdd(out, symbols[i], work)
		}
		transform.Inverse(vec.Default, dst, out)
		vec.Default.AddScaled(dst, shift, x)
	}, nil)
}

func chebyshev(lo, hi float64) []float64 {
	if hi-lo <= 1e-9*math.Abs(hi) {
		return []float64{lo}
	}
	ts := make([]float64, nodes)
	for i := range ts {
		ts[i] = (hi+lo)/2 + (hi-lo)/2*math.Cos(math.Pi*(float64(i)+0.5)/nodes)
	}
	return ts
}

// lagrange returns, at each x, the polynomial that is 1 at node i and 0 at the others.
func lagrange(ts []float64, i int, x []float64) []float64 {
	product, factor := slices.Repeat([]float64{1}, len(x)), vec.New(len(x))
	for j, t := range ts {
		if j != i {
			vec.Default.Affine(factor, 1/(ts[i]-t), x, -t/(ts[i]-t))
			vec.Default.Mul(product, product, factor)
		}
	}
	return product
}

// squaredFrequencies returns ‖k‖² in the layout of a spectrum.
func squaredFrequencies(shape []int, transform *fft.Transform[float64]) []float64 {
	k2, longest, size := transform.NewSpectrum(), slices.Max(shape), 1
	for _, n := range shape {
		size *= n
	}
	for i := range size {
		var mode fft.Mode
		sum := 0.0
		for axis, n := range shape {
			mode[axis], i = i%n, i/n
			k := float64(min(mode[axis], n-mode[axis])) * float64(longest) / float64(n)
			sum += k * k
		}
		k2[transform.Index(mode)] = sum
	}
	return k2
}
