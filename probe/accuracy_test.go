package probe_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/probe"
)

// The paper's proposition on the accuracy of the fit: if A = Σ dⱼBⱼ + E with ‖E‖ ≤ ε, and ‖M−N‖ ≤ t‖N‖/κ for a t below 1,
// then with high probability ‖A − Σ cⱼBⱼ‖ = O(ελ·√(κp/(1−t))). Here the constant is taken as 1.
func TestPropositionOnTheReconstructionError(t *testing.T) {
	const n, probes = 64, 16
	for _, p := range []int{2, 5, 12} {
		var terms []mat.Matrix
		exact := mat.NewDense(n, n, nil)
		for j := range p { // Each leans on the sum so far, so that κ exceeds 1.
			term := mat.NewDense(n, n, noise(n*n, uint64(j)))
			floats.AddScaled(term.RawMatrix().Data, 0.3/float64(p), exact.RawMatrix().Data)
			exact.Add(exact, term)
			terms = append(terms, term)
		}
		basis := must(probe.Matrices(terms...))
		c := must(probe.Condition(basis))
		slack := c.Kappa * slices.Max(must(probe.Deviations(basis, 20, &probe.Settings{Probes: probes})))
		require.Less(t, slack, 1.0, "the hypothesis holds")
		bound := c.Lambda * math.Sqrt(c.Kappa*float64(p)/(1-slack))
		for seed := range uint64(5) {
			var errors []float64
			for _, epsilon := range []float64{1, 1e-6} {
				a := mat.NewDense(n, n, noise(n*n, 100+seed))
				a.Scale(epsilon/spectralNorm(t, a), a)
				a.Add(a, exact)
				fit := must(probe.Forward(times(mat.DenseCopyOf(a)), basis, &probe.Settings{Probes: probes, Seed: seed}))
				for j, coefficient := range fit.Coefficients() {
					floats.AddScaled(a.RawMatrix().Data, -coefficient, terms[j].(*mat.Dense).RawMatrix().Data)
				}
				errors = append(errors, spectralNorm(t, a)/epsilon)
			}
			assert.Less(t, errors[0], bound)
			assert.InEpsilon(t, errors[0], errors[1], 1e-5, "the error is proportional to ε")
		}
	}
}

func spectralNorm(t *testing.T, a mat.Matrix) float64 {
	var svd mat.SVD
	require.True(t, svd.Factorize(a, mat.SVDNone))
	return svd.Values(nil)[0]
}
