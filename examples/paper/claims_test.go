package main

import (
	"encoding/json"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/testimage"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestSymbolsExperimentEndToEnd(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	require.NoError(t, run([]string{"-out", dir, "-quick", "-only", "symbols"}, io.Discard))
	file := must(os.Open(filepath.Join(dir, "symbols.png")))
	defer file.Close()
	assert.Positive(t, must(png.DecodeConfig(file)).Width)

	var got struct {
		Small    float64 `json:"symbol_j5_q1_error"`
		Overfit  float64 `json:"symbol_j13_q1_error"`
		Repaired float64 `json:"symbol_j13_q4_error"`
	}
	require.NoError(t, json.Unmarshal(must(os.ReadFile(filepath.Join(dir, "results.json"))), &got))
	assert.Less(t, got.Repaired, got.Small/2)
	assert.Less(t, got.Repaired, got.Overfit)
}

func TestBadUsageWritesNothing(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	assert.ErrorContains(t, run(nil, io.Discard), "usage")
	assert.ErrorContains(t, run([]string{"-out", dir, "-only", "nothing"}, io.Discard), "foveation")
	assert.ErrorIs(t, run([]string{"-out", dir, "-image", dir + ".png"}, io.Discard), os.ErrNotExist)
	assert.NoDirExists(t, dir)
}

func TestChebyshevConditionNumbers(t *testing.T) {
	kappa, lambda, err := sweepTerms(symbol.Chebyshev, []int{2001}, []int{10})
	require.NoError(t, err)
	assert.InEpsilon(t, 1.3*10, kappa.Y[0], 0.02)
	assert.InEpsilon(t, math.Sqrt(3), lambda, 0.001)

	kappa, lambda, err = sweepTerms(symbol.Disk, []int{101, 101}, []int{5, 10})
	require.NoError(t, err)
	assert.InDelta(t, 3, exponent(kappa, 2), 0.3)
	assert.InDelta(t, 2.40, lambda, 0.03)
}

func TestDeviationFallsAsTheRootOfN(t *testing.T) {
	coarse, fine := must(deviations(5, 201, 100)), must(deviations(5, 801, 100))
	assert.InEpsilon(t, 2, stat.Mean(coarse, nil)/stat.Mean(fine, nil), 0.15)
}

func TestForwardProbingIsExactInTheRightBasis(t *testing.T) {
	a := must(paperOperator(55, 10, 2))
	disk := must(fitForward(a.Grid(), a, symbol.BasisSettings{Family: symbol.Disk, Modes: 5, Terms: 3}))
	assert.Less(t, disk.Report().Misfit, 1e-14)
	fourier := must(fitForward(a.Grid(), a, symbol.BasisSettings{Modes: 5, Terms: 5}))
	assert.InDelta(t, -1, math.Log10(fourier.Report().Misfit), 0.3)
}

// Differences whose weights are samples of a band-limited α lie in the Fourier basis.
func TestSampledDifferencesAreExactInTheFourierBasis(t *testing.T) {
	const n = 64
	g := must(fdgrid.New(n))
	w := must(operators.PaperMedium1D(g))
	a := probe.Func[float64](func(dst, x []float64) error {
		for i := range x {
			lower, upper := (i+n-1)%n, (i+1)%n
			dst[i] = w[i]*(x[i]-x[upper]) + w[lower]*(x[i]-x[lower])
		}
		return nil
	})
	c := must(probe.Forward(a, must(symbol.NewBasis(g, &symbol.BasisSettings{Modes: 7, Terms: 3})), nil))
	assert.Less(t, c.Report().Misfit, 1e-14)
}

func TestTheRightOrderConditionsBest(t *testing.T) {
	best := must(backwardConditioning(11, -2))
	for _, m := range []float64{-3, -1} {
		other := must(backwardConditioning(11, m))
		assert.Less(t, best.Lambda, other.Lambda)
		assert.Less(t, best.Kappa, other.Kappa)
	}
}

func TestPreconditionerGainsAtTheBandwidthAndLosesWithContrast(t *testing.T) {
	s := &condStudy{lab: &lab{progress: io.Discard}, size: 21, seeds: 1, ratios: map[trial][]float64{}}
	ratio := func(contrast float64, modes int) float64 {
		c := trial{contrast, 1, modes, manyProbes}
		require.NoError(t, s.measure(c))
		return s.ratios[c][0]
	}
	matched := ratio(100, 3)
	assert.Less(t, matched, ratio(100, 1)/math.Sqrt(10))
	assert.Greater(t, matched, ratio(10, 3))
}

func TestFoveationErrorFallsGeometrically(t *testing.T) {
	a, picture := must(paperFoveation(101)), testimage.Generate(101)
	previous := math.Inf(1)
	for _, j := range []int{1, 3, 5} {
		e := must(errorOn(picture, must(fitForward(a.Grid(), a, symbol.BasisSettings{Modes: j, Terms: j})), a))
		assert.Less(t, e, previous/2)
		previous = e
	}
}
