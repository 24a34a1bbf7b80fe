package inspect

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// minFluxCells is the shortest axis from which the flux gives every frequency of α.
const minFluxCells = 5

// alphaFromFlux returns the α of a conservative spectral operator with the given row
// sums, however rough it is. It takes the responses to the longest wave of the longest
// axis, which are derivatives of α times a known wave, and integrates each line.
func alphaFromFlux(a *Subject, sums []float64) ([]float64, error) {
	shape := a.Mesh.Shape
	axis := slices.Index(shape, slices.Max(shape))
	n, stride := shape[axis], 0
	var starts []int
	a.Mesh.EachLine(axis, func(first, _, step int) { starts, stride = append(starts, first), step })

	u, responses := vec.New(len(sums)), [2][]float64{}
	for r, wave := range []func(float64) float64{math.Cos, math.Sin} {
		for j := range n {
			value := wave(2 * math.Pi * float64(j) / float64(n))
			for _, start := range starts {
				u[start+j*stride] = value
			}
		}
		responses[r] = vec.New(len(u))
		if err := a.Probe(responses[r], u); err != nil {
			return nil, err
		}
		a.Mul(u, u, sums)
		a.AddScaled(responses[r], -1, u)
	}

	plan, alpha, k := fft.NewPlan(a.Env, []int{n}), u, 2*math.Pi/(float64(n)*a.Mesh.Axes[axis].Width)
	a.For(len(starts), len(alpha), func(l int) {
		line, spectra := make([]float64, n), [2][]complex128{}
		for r, response := range responses {
			for j := range line {
				line[j] = response[starts[l]+j*stride]
			}
			spectra[r] = make([]complex128, plan.SpectrumLen())
			plan.Forward(a.Env, spectra[r], line)
		}
		plan.Inverse(a.Env, line, integrate(spectra[0], spectra[1], n))
		for j, value := range line {
			alpha[starts[l]+j*stride] = value / (k * k)
		}
	})
	return alpha, nil
}

// integrate returns the spectrum of α on a line of n cells and length 2π, from those of
// A cos and A sin. The response to exp(±ix) at the frequency ξ = f ± 1 is ±ξ·α̂(f), but it
// is lost at ξ = 0 and n/2. So α̂(f) is the least-squares fit to both.
func integrate(cos, sin []complex128, n int) []complex128 {
	alpha := make([]complex128, len(cos))
	for f := range alpha {
		var sum, weight complex128
		for _, sign := range []int{1, -1} {
			var c, s complex128
			xi := f + sign
			if 2*xi > n {
				xi -= n
			}
			switch {
			case 2*xi == n:
				continue
			case xi < 0:
				c, s = cmplx.Conj(cos[-xi]), cmplx.Conj(sin[-xi])
			default:
				c, s = cos[xi], sin[xi]
			}
			gain := complex(float64(sign*xi), 0)
			sum, weight = sum+gain*(c+complex(0, float64(sign))*s), weight+gain*gain
		}
		alpha[f] = sum / weight
	}
	return alpha
}
