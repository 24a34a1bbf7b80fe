package bands

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// blindness is the least ratio of a response to its mean over space that a field follows.
const blindness = 1e-4

// observe adds the spectra of a whitened probe and its response to the band's sums.
func (b *band) observe(env *vec.Env, u, v []float64) {
	add := simd.MulAdd
	if b.uu == nil {
		b.uu, b.uv, b.vv, add = vec.New(b.Size()), vec.New(b.Size()), vec.New(b.Size()), simd.Mul
	}
	p, q := b.Work.Get(), b.Work.Get()
	defer b.Work.Put(p)
	defer b.Work.Put(q)
	b.analyse(env, p, u)
	b.analyse(env, q, v)
	env.Range(b.Size(), func(lo, hi int) {
		u, v := p.Field[lo:hi], q.Field[lo:hi]
		add(b.uu[lo:hi], u, u)
		add(b.uv[lo:hi], u, v)
		add(b.vv[lo:hi], v, v)
	})
}

// bandwidth returns the deviation, in frequency, of the window over which a fit averages.
// It spans more wavelengths in the high rings, which can afford to trade detail for
// less noise, and with fewer probes for each wedge.
func (b *band) bandwidth(dims, probes int) float64 {
	return 1.5 * math.Exp2(0.75*b.octave) * math.Pow(float64(probes)/8/float64(b.wedges), 1/float64(max(2, dims)))
}

// fit sets the field to √(uu/vv), after averaging both over a window in space.
func (b *band) fit(env *vec.Env, s *space, probes int) {
	bandwidth := b.bandwidth(len(s.axes), probes)
	var width [3]float64
	for _, axis := range s.axes {
		width[axis] = float64(b.Period(axis)) * s.unit[axis] / (2 * math.Pi * bandwidth)
	}
	w, kernel := b.Work.Get(), b.Work.Get()
	defer b.Work.Put(w)
	defer b.Work.Put(kernel)
	b.Blur(kernel.Spectrum, width)
	b.Convolve(env, b.uu, kernel.Spectrum, w.Spectrum)
	b.Convolve(env, b.vv, kernel.Spectrum, w.Spectrum)
	if slices.ContainsFunc(b.uv, math.Signbit) {
		b.Convolve(env, b.uv, kernel.Spectrum, w.Spectrum)
	} else {
		b.uv = nil // It serves only to find where A is negative.
	}
	// Where the operator is blind the floors bound d, and where the probes are too, they give it its mean.
	uFloor, vFloor := blindness*blindness*mean(env, b.uu), blindness*blindness*mean(env, b.vv)
	vFloor = max(vFloor, blindness*blindness*uFloor)
	b.field = vec.New(b.Size())
	env.Range(b.Size(), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if b.field[i] = 1; uFloor > 0 {
				b.field[i] = math.Sqrt((max(0, b.uu[i]) + uFloor) / (max(0, b.vv[i]) + vFloor))
			}
		}
	})
}

func mean(env *vec.Env, x []float64) float64 { return env.Sum(x) / float64(len(x)) }

// samples returns log d at the same few thousand places whatever the band's grid.
func (b *band) samples(s *space) []float64 {
	count := [3]int{1, 1, 1}
	for _, axis := range s.axes {
		count[axis] = min(s.N[axis], 1<<(12/len(s.axes)))
	}
	cell := func(axis, i int) int { return (2*i*b.N[axis] + count[axis]) / (2 * count[axis]) % b.N[axis] }
	var logs []float64
	for i := range count[0] {
		for j := range count[1] {
			for k := range count[2] {
				logs = append(logs, math.Log(b.field[(cell(0, i)*b.N[1]+cell(1, j))*b.N[2]+cell(2, k)]))
			}
		}
	}
	return logs
}
