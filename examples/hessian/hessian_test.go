package main

import (
	"bytes"
	"context"
	"errors"
	"image/png"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

func noise(n int, seed uint64) []float64 {
	random, x := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

// record is F for one trace.
func (b *born) record(trace, m []float64, source, receiver int, spectrum []complex128) {
	b.spread(trace, m, source, receiver)
	b.filter(trace, b.pulse, spectrum)
}

// migrate is Fᵀ for one trace, which it destroys.
func (b *born) migrate(image, trace []float64, source, receiver int, spectrum []complex128) {
	reversed := make([]complex128, len(b.pulse))
	for k, p := range b.pulse {
		reversed[k] = cmplx.Conj(p)
	}
	b.filter(trace, reversed, spectrum)
	b.gather(image, trace, source, receiver)
}

// The adjoint test: ⟨Fm, d⟩ = ⟨m, Fᵀd⟩ for random m and d. Also ⟨u, Hm⟩ = ⟨Fu, Fm⟩.
func TestMigrationIsTheAdjointOfModelling(t *testing.T) {
	b := newBorn(newSurvey(minRows))
	m, u, image := noise(b.cells(), 1), noise(b.cells(), 2), make([]float64, b.cells())
	fm, fu, spectrum := make([]float64, b.samples), make([]float64, b.samples), make([]complex128, len(b.pulse))
	var fmDotD, fmDotFu float64
	for _, fired := range b.shots {
		for _, r := range fired.receivers {
			d := noise(b.samples, uint64(3+fired.source*len(b.stations)+r))
			b.record(fm, m, fired.source, r, spectrum)
			b.record(fu, u, fired.source, r, spectrum)
			fmDotD += floats.Dot(fm, d)
			fmDotFu += floats.Dot(fm, fu)
			b.migrate(image, d, fired.source, r, spectrum)
		}
	}
	assert.InEpsilon(t, fmDotD, floats.Dot(m, image), 1e-11)
	require.NoError(t, b.Apply(image, m))
	assert.InEpsilon(t, fmDotFu, floats.Dot(u, image), 1e-11)
	assert.ErrorIs(t, b.Apply(image, m[1:]), krylov.ErrShape)
}

func TestRaysSolveTheEikonalAndTransportEquations(t *testing.T) {
	const station, step = 0.7, 1e-3
	flux := func(x, z float64) (fx, fz float64) { // a²∇τ
		px, pz := slowness(station, x, z)
		a := amplitude(travelTime(station, x, z))
		return a * a * px, a * a * pz
	}
	for _, at := range [][2]float64{{0.5, 0.3}, {2.9, 0.2}, {1.5, 1.6}} {
		x, z := at[0], at[1]
		assert.InEpsilon(t, 1/speed(x, z), math.Hypot(slowness(station, x, z)), 1e-7)
		right, _ := flux(x+step, z)
		left, _ := flux(x-step, z)
		_, below := flux(x, z+step)
		_, above := flux(x, z-step)
		assert.InEpsilon(t, left-right, below-above, 1e-3, "a²∇τ has no divergence")
	}
}

func TestTraceMatchesTheBornSumInFrequency(t *testing.T) {
	const source, receiver, k = 2, 7, 10
	b := newBorn(newSurvey(minRows))
	m, trace, spectrum := noise(b.cells(), 1), make([]float64, b.samples), make([]complex128, len(b.pulse))
	b.record(trace, m, source, receiver, spectrum)
	b.plan.Forward(vec.Default, spectrum, trace)

	f := k * samplesPerPeriod / float64(b.samples)
	green := func(station, cell int) complex128 {
		x, z := b.place(cell/b.cols, cell%b.cols)
		tau := travelTime(b.stations[station], x, z)
		return cmplx.Rect(amplitude(tau), -f*b.peak*tau) / cmplx.Sqrt(complex(0, f))
	}
	var want complex128
	for i := range m {
		want += complex(f*f*f*f*math.Exp(-f*f)*m[i], 0) * green(source, i) * green(receiver, i)
	}
	assert.Less(t, cmplx.Abs(spectrum[k]-want), 0.02*cmplx.Abs(want))
}

// The mask comes from rays alone, so the Hessian is an independent check of it.
func TestMaskKeepsWhatTheHessianSees(t *testing.T) {
	p, err := newProblem(32, 1)
	require.NoError(t, err)
	u, v := noise(len(p.model), 1), noise(len(p.model), 2)
	seen := p.mask.visible(u)
	assert.InEpsilon(t, floats.Dot(seen, v), floats.Dot(u, p.mask.visible(v)), 1e-11, "symmetry")

	rayleigh := func(x []float64) float64 {
		require.NoError(t, p.hessian.Apply(v, x))
		return floats.Dot(x, v) / floats.Dot(x, x)
	}
	assert.Less(t, rayleigh(floats.SubTo(u, u, seen)), rayleigh(seen)/10)
}

func TestTrialHoldsTheIteratesOfCG(t *testing.T) {
	p, err := newProblem(minRows, 1)
	require.NoError(t, err)
	got, err := p.solve("plain", nil, 2, 7)
	require.NoError(t, err)
	require.Len(t, got.images, 5)

	x := make([]float64, len(p.model))
	_, err = krylov.Solve(context.Background(), x, p.hessian, p.migrated, nil, &krylov.Settings{
		Callback: func(progress krylov.Progress) error {
			if progress.Iteration == 3 {
				return errSpent
			}
			return nil
		},
	})
	require.ErrorIs(t, err, errSpent)
	assert.Equal(t, x, got.images[2])
}

func TestProbingSavesIterations(t *testing.T) {
	p, err := newProblem(24, 2)
	require.NoError(t, err)
	f, err := newFrame(p.hessian)
	require.NoError(t, err)
	c, err := newBands(f, defaultProbes, 2)
	require.NoError(t, err)
	probed, err := p.solve("probed", c, 0, 10)
	require.NoError(t, err)
	plain, err := p.solve("plain", nil, 0, 20)
	require.NoError(t, err)
	assert.Less(t, probed.visible[9], plain.visible[19], "half the iterations")
	assert.Less(t, probed.whole[9], plain.whole[9+c.fit.Products()], "equal products, probes included")
}

func TestRunReportsAndDraws(t *testing.T) {
	var out bytes.Buffer
	name := filepath.Join(t.TempDir(), "hessian.png")
	require.NoError(t, run([]string{"-rows", "16", "-products", "30", "-out", name}, &out))
	for _, text := range []string{"visible error", "\nbackward probing", "\none-term", "\nbands"} {
		assert.Contains(t, out.String(), text)
	}
	file, err := os.Open(name)
	require.NoError(t, err)
	defer file.Close()
	_, err = png.Decode(file)
	assert.NoError(t, err)

	for _, args := range [][]string{{"-rows", "3"}, {"-rows", "100000"}, {"-products", "0"}, {"-probes", "-1"}, {"stray"}} {
		assert.Error(t, run(args, io.Discard), args)
	}
}

var errSpent = errors.New("the budget is spent")
