package matrixfree

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/operators"
)

// motionBlur is BᵀB + 10⁻⁴, for a periodic smear of 9 cells along an oblique line.
func motionBlur(side int, seed uint64) Instance {
	sin, cos := math.Sincos(0.4 + float64(seed))
	return instance(square(side), convolution(side, func(k, l float64) complex128 {
		t := 9*math.Pi*(k*cos+l*sin)/float64(side) + 1e-9
		return complex(math.Pow(math.Sin(t)/t, 2)+1e-4, 0)
	}))
}

// deblurring is BᵀB + 10⁻⁴, where B is a Gaussian blur of width 1 to 3 cells, with zeros outside.
func deblurring(side int, seed uint64) Instance {
	const steps = 5 // B is linear between the blurs of so many widths
	g := square(side)
	widths := smooth(g, 3, 0.2, seed)
	var terms, transposes []product
	for i := range steps {
		width := 1 + 2*float64(i)/(steps-1)
		share := times(mapped(widths, func(w float64) float64 { return max(0, 1-math.Abs(w-width)*(steps-1)/2) }))
		blur := padded(side, func(xi2 float64) float64 { return math.Exp(-xi2 * math.Pow(width/float64(side), 2) / 2) })
		terms, transposes = append(terms, chain(blur, share)), append(transposes, chain(share, blur))
	}
	return instance(walled(g), sum(chain(sum(terms...), sum(transposes...)), scaled(1e-4)))
}

// tomography is RᵀWR − λΔ, for parallel beams at 1.5 angles a cell of the side, and weights that fall along long paths.
func tomography(side int, seed uint64) Instance {
	g, angles, bins := walled(square(side)), 3*side/2, 3*side/2+2
	// eachShare visits the two detectors between which each cell falls, at each angle.
	eachShare := func(visit func(cell, ray int, share float64)) {
		for angle := range angles {
			sin, cos := math.Sincos(math.Pi * (float64(angle) + 0.3*float64(seed)) / float64(angles))
			for cell := range side * side {
				t := (float64(cell/side)-float64(side-1)/2)*cos + (float64(cell%side)-float64(side-1)/2)*sin + float64(bins-1)/2
				visit(cell, angle*bins+int(t), t-math.Floor(t))
			}
		}
	}
	rays := make([]float64, angles*bins)
	project := func(x []float64) {
		clear(rays)
		eachShare(func(cell, ray int, share float64) {
			rays[ray], rays[ray+1] = rays[ray]+(1-share)*x[cell], rays[ray+1]+share*x[cell]
		})
	}
	project(smooth(square(side), 4, 0.15, seed))
	thickest := slices.Max(rays)
	weights := mapped(rays, func(v float64) float64 { return math.Exp(-2 * v / thickest) })
	return instance(g, sum(func(dst, x []float64) {
		project(x)
		floats.Mul(rays, weights)
		clear(dst)
		eachShare(func(cell, ray int, share float64) { dst[cell] += (1-share)*rays[ray] + share*rays[ray+1] })
	}, chain(laplacian(g), scaled(0.1/float64(side*side)))))
}

// resonanceImaging is Σ S*F*MFS + 0.005 over the sensitivities S of 8 coils, where M keeps the
// lowest lines of frequencies and a third of the others. It is complex.
func resonanceImaging(side int, seed uint64) Instance {
	const coils = 8
	g, rng, line := square(side), rand.New(rand.NewPCG(seed, 2)), fourier.NewCmplxFFT(side)
	kept := make([]complex128, side)
	for k := range kept {
		if min(k, side-k) < side/16 || rng.IntN(3) == 0 {
			kept[k] = complex(1/float64(side), 0)
		}
	}
	var sensitivities []complex128
	for coil := range coils {
		sin, cos := math.Sincos(2 * math.Pi * float64(coil) / coils)
		for _, r := range g.Sample(func(x []float64) float64 { return math.Hypot(x[0]-0.5-0.6*cos, x[1]-0.5-0.6*sin) }) {
			sensitivities = append(sensitivities, cmplx.Exp(complex(-3*r*r, 4*r+float64(coil))))
		}
	}
	row := make([]complex128, side)
	return Instance{Grid: g, A: must(operators.FromComplexFunc(g.Size(), func(dst, x []complex128) {
		cmplxs.ScaleTo(dst, 0.005, x)
		for at := 0; at < len(sensitivities); at += side { // M does not mix the rows
			s, first := sensitivities[at:][:side], at%len(x)
			cmplxs.Mul(line.Coefficients(row, cmplxs.MulTo(row, s, x[first:][:side])), kept)
			cmplxs.Add(dst[first:][:side], cmplxs.MulConjTo(row, line.Sequence(row, row), s))
		}
	}, nil))}
}
