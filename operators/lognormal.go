package operators

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// mediumStream keeps a medium independent of probes that are drawn with the same seed.
const mediumStream = 0x6d656469756d

// LognormalMedium returns the random periodic coefficient α = exp(sigma·z). The
// field z is white noise smoothed by a Gaussian, then scaled to mean 0 and
// variance 1 over the grid. The standard deviation of the Gaussian is length
// times the number of cells on the longest axis.
func LognormalMedium(g *fdgrid.Grid, sigma, length float64, seed uint64) ([]float64, error) {
	if err := core.Grid(g); err != nil {
		return nil, err
	}
	if err := checkParameter("sigma", sigma); err != nil {
		return nil, err
	}
	if err := checkParameter("the length", length); err != nil {
		return nil, err
	}
	z := vec.New(g.Size())
	vec.Default.Gaussian(z, seed, mediumStream)
	smooth(z, g.Shape(), length)
	scale := 0.0
	if norm := vec.Default.Norm(z); norm > 0 {
		scale = sigma * math.Sqrt(float64(len(z))) / norm
	}
	for i, v := range z {
		z[i] = math.Exp(scale * v)
	}
	if err := core.Finite(vec.Default, "the lognormal medium", z, g.Shape()); err != nil {
		return nil, err
	}
	return z, nil
}

// smooth removes the mean of z and convolves it with a Gaussian, up to a constant
// factor: the longest wave keeps its size, so that a wide Gaussian does not underflow.
func smooth(z []float64, shape []int, length float64) {
	longest := slices.Max(shape)
	// squares[i] is |ξ|² for entry i of the spectrum, in waves per longest axis.
	squares := []float64{0}
	for axis, n := range shape {
		count := n
		if axis == len(shape)-1 {
			count = n/2 + 1
		}
		next := make([]float64, 0, len(squares)*count)
		for _, s := range squares {
			for k := range count {
				xi := float64(min(k, n-k)) * float64(longest) / float64(n)
				next = append(next, s+xi*xi)
			}
		}
		squares = next
	}
	plan := fft.NewPlan(vec.Default, shape)
	spectrum := make([]complex128, plan.SpectrumLen())
	plan.Forward(vec.Default, spectrum, z)
	spectrum[0] = 0
	for i := 1; i < len(spectrum); i++ {
		spectrum[i] *= complex(math.Exp(-2*math.Pi*math.Pi*length*length*(squares[i]-1)), 0)
	}
	plan.Inverse(vec.Default, z, spectrum)
}
