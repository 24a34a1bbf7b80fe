package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// samplesPerPeriod, at the peak frequency, keeps the error of linear interpolation near 1%.
const samplesPerPeriod = 32

// born is the map F from a change m in 1/v² to the singly scattered waves,
//
//	d(s, r, ω) = ω²·w(ω)·Σₓ G(s, x, ω)·m(x)·G(x, r, ω).
//
// With high-frequency Green's functions that is, in time, a spike aₛaᵣm at τₛ + τᵣ
// for each cell, filtered by −iω·w(ω). As a krylov.Operator it is the Hessian FᵀF.
type born struct {
	*survey
	delay, gain  [][]float64 // τ in samples and a, by station and cell
	samples      int         // in a trace
	plan         *fft.Plan
	pulse, power []complex128 // −iω·w(ω), and its squared modulus
}

func newBorn(s *survey) *born {
	b := &born{survey: s, samples: 1}
	dt, latest := 2*math.Pi/s.peak/samplesPerPeriod, 0.0
	for _, station := range s.stations {
		delay := s.sample(func(x, z float64) float64 { return travelTime(station, x, z) / dt })
		gain := s.sample(func(x, z float64) float64 { return amplitude(travelTime(station, x, z)) })
		b.delay, b.gain = append(b.delay, delay), append(b.gain, gain)
		latest = max(latest, floats.Max(delay))
	}
	// The margin keeps a late pulse from wrapping around onto an early one.
	for float64(b.samples) < 2*latest+3*samplesPerPeriod {
		b.samples *= 2
	}
	b.plan = fft.NewPlan(vec.Default, []int{b.samples})
	b.pulse = make([]complex128, b.plan.SpectrumLen())
	for k := range b.pulse {
		f := float64(k) * samplesPerPeriod / float64(b.samples)
		b.pulse[k] = complex(0, -f*f*f*math.Exp(-f*f))
	}
	b.power = cmplxs.MulConjTo(make([]complex128, len(b.pulse)), b.pulse, b.pulse)
	return b
}

// spread sets trace to the spikes that a receiver gets from a source.
func (b *born) spread(trace, m []float64, source, receiver int) {
	clear(trace)
	ts, tr := b.delay[source][:len(m)], b.delay[receiver][:len(m)]
	as, ar := b.gain[source][:len(m)], b.gain[receiver][:len(m)]
	for i := range m {
		t, spike := ts[i]+tr[i], as[i]*ar[i]*m[i]
		k := int(t)
		late := (t - float64(k)) * spike
		trace[k] += spike - late
		trace[k+1] += late
	}
}

// gather is the transpose of spread, and adds to image.
func (b *born) gather(image, trace []float64, source, receiver int) {
	ts, tr := b.delay[source][:len(image)], b.delay[receiver][:len(image)]
	as, ar := b.gain[source][:len(image)], b.gain[receiver][:len(image)]
	for i := range image {
		t := ts[i] + tr[i]
		k := int(t)
		image[i] += as[i] * ar[i] * (trace[k] + (t-float64(k))*(trace[k+1]-trace[k]))
	}
}

// filter multiplies the spectrum of a trace by a response, using spectrum as a workspace.
func (b *born) filter(trace []float64, response, spectrum []complex128) {
	b.plan.Forward(vec.Default, spectrum, trace)
	cmplxs.Mul(spectrum, response)
	b.plan.Inverse(vec.Default, trace, spectrum)
}

// Size returns the number of cells.
func (b *born) Size() int { return b.cells() }

// Traits says that FᵀF is symmetric and positive.
func (b *born) Traits() krylov.Traits { return krylov.Traits{Symmetric: true, Positive: true} }

// Apply sets dst = FᵀFm: it models each trace and migrates it at once, so the
// filters of F and Fᵀ are one.
func (b *born) Apply(dst, m []float64) error {
	if len(dst) != b.cells() || len(m) != b.cells() {
		return fmt.Errorf("%w: lengths %d and %d for %d cells", krylov.ErrShape, len(dst), len(m), b.cells())
	}
	migrateShot := func(i int) []float64 {
		image, trace := make([]float64, len(m)), make([]float64, b.samples)
		spectrum := make([]complex128, len(b.pulse))
		for _, receiver := range b.shots[i].receivers {
			b.spread(trace, m, b.shots[i].source, receiver)
			b.filter(trace, b.power, spectrum)
			b.gather(image, trace, b.shots[i].source, receiver)
		}
		return image
	}
	stack := func(x, y []float64) []float64 { return floats.AddTo(x, x, y) }
	copy(dst, par.Reduce(vec.Default.Team, len(b.shots), len(b.shots)*len(b.stations)*len(m), migrateShot, stack))
	return nil
}

// diagonal returns that of FᵀF, up to a constant factor and the error of interpolation.
func (b *born) diagonal() []float64 {
	d := make([]float64, b.cells())
	for _, fired := range b.shots {
		for _, receiver := range fired.receivers {
			for i := range d {
				a := b.gain[fired.source][i] * b.gain[receiver][i]
				d[i] += a * a
			}
		}
	}
	return d
}
