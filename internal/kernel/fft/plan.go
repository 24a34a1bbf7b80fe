package fft

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Plan is the discrete Fourier transform of real arrays of one shape. A spectrum
// is in C order with the last axis cut to n/2+1 entries, as NumPy's rfftn has it.
// A Plan is safe for concurrent use.
//
// Along each axis the complex coefficients of ±k are (cos ∓ i·sin)/√2, in terms of
// the real ones of a [Transform].
type Plan struct {
	t         *Transform[float64]
	n         [3]int   // the shape, after leading axes of one cell
	offsets   [3][]int // the terms of Transform.Index
	order     [2][]int // the frequencies up to n/2 of the leading axes, as they lie in memory
	spectra   *vec.Pool[[]float64]
	rows      *vec.Pool[[]float64]
	conjugate []float64 // 1, −1, 1, …
	blocks    []int     // the table that gathers a row, or nil if the transform's rows lie along another axis
	ones      []float64
}

// NewPlan plans for a shape of 1 to 3 positive sizes.
func NewPlan(env *vec.Env, shape []int) *Plan {
	p := &Plan{n: [3]int{1, 1, 1}}
	copy(p.n[3-len(shape):], shape)
	p.t = NewTransform[float64](env, p.n[:], nil)
	for a, n := range p.n {
		for k := range n {
			var m Mode
			m[a] = k
			p.offsets[a] = append(p.offsets[a], p.t.Index(m))
		}
	}
	for a := range p.order {
		for k := range p.n[a]/2 + 1 {
			p.order[a] = append(p.order[a], k)
		}
		slices.SortFunc(p.order[a], func(k, l int) int { return p.offsets[a][k] - p.offsets[a][l] })
	}
	p.spectra, p.rows = vec.NewPool(p.t.NewSpectrum), vec.NewVectorPool(4*p.pitch())
	p.conjugate = slices.Repeat([]float64{1, -1}, p.rowLen())
	for b := 0; b < p.t.blocks && p.t.axis[row] == 2; b++ {
		p.blocks, p.ones = append(p.blocks, b*p.t.blockStride), append(p.ones, 1)
	}
	return p
}

func (p *Plan) rowLen() int { return p.n[2]/2 + 1 }

// pitch is the room for one row of real coefficients, as cosine and sine in turn.
func (p *Plan) pitch() int { return roundUp(2*p.rowLen(), p.t.cell) }

// SpectrumLen returns the length of a spectrum.
func (p *Plan) SpectrumLen() int { return p.n[0] * p.n[1] * p.rowLen() }

// Forward sets spectrum[k] = Σ x[j] exp(−2πi j·k/n).
func (p *Plan) Forward(env *vec.Env, spectrum []complex128, x []float64) {
	coefficients := p.spectra.Get()
	defer p.spectra.Put(coefficients)
	p.t.Forward(env, coefficients, x)
	p.eachOrbit(env, spectrum, func(o *orbit) {
		for i, start := range o.starts {
			p.readRow(o.work[i], coefficients[start:])
		}
		o.eachMirroredPair(func(plus, minus []complex128) {
			for k, cos := range plus {
				iSin := complex(-imag(minus[k]), real(minus[k]))
				plus[k], minus[k] = cos+iSin, cos-iSin
			}
		})
		for i, z := range o.rows {
			simd.ScaleMul(z, math.Sqrt(float64(p.t.size())/float64(2*len(o.rows))), o.work[i], p.conjugate)
		}
	})
}

// Inverse undoes Forward, the factor 1/n included, and leaves the spectrum unchanged.
func (p *Plan) Inverse(env *vec.Env, x []float64, spectrum []complex128) {
	coefficients := p.spectra.Get()
	defer p.spectra.Put(coefficients)
	if p.blocks == nil {
		env.Zero(coefficients) // for the empty lanes
	}
	p.eachOrbit(env, spectrum, func(o *orbit) {
		for i, z := range o.rows {
			simd.ScaleMul(o.work[i], math.Sqrt(2/float64(p.t.size())/float64(len(o.rows))), z, p.conjugate)
		}
		o.eachMirroredPair(func(cos, sin []complex128) {
			for k, plus := range cos {
				d := plus - sin[k]
				cos[k], sin[k] = plus+sin[k], complex(imag(d), -real(d))
			}
		})
		for i, start := range o.starts {
			p.writeRow(coefficients[start:], o.work[i])
		}
	})
	p.t.Inverse(env, x, coefficients)
}

// An orbit is the 1, 2 or 4 rows (±k₀, ±k₁) of a spectrum.
type orbit struct {
	rows, work [][]float64 // the rows, and room for their conjugates
	starts     []int       // of their real coefficients
}

func (p *Plan) eachOrbit(env *vec.Env, spectrum []complex128, visit func(o *orbit)) {
	signs := func(k, n int) int { return 1 + min(1, 2*k%n) }
	half0, half1, batch, width := p.n[0]/2+1, p.n[1]/2+1, max(1, par.Block/p.n[2]), 2*p.rowLen()
	env.For(par.Count(half0*half1, batch), len(spectrum), func(task int) {
		o, room := new(orbit), p.rows.Get()
		defer p.rows.Put(room)
		for k := task * batch; k < min(half0*half1, (task+1)*batch); k++ {
			o.rows, o.work, o.starts = o.rows[:0], o.work[:0], o.starts[:0]
			k0, k1 := p.order[0][k/half1], p.order[1][k%half1]
			for _, i := range []int{k0, p.n[0] - k0}[:signs(k0, p.n[0])] {
				for _, j := range []int{k1, p.n[1] - k1}[:signs(k1, p.n[1])] {
					o.work = append(o.work, room[len(o.rows)*p.pitch():][:width:p.pitch()])
					o.rows = append(o.rows, vec.AsReal(spectrum)[(i*p.n[1]+j)*width:][:width])
					o.starts = append(o.starts, p.offsets[0][i]+p.offsets[1][j])
				}
			}
			visit(o)
		}
	})
}

// eachMirroredPair visits the rows of work that differ in the sign of one frequency.
func (o *orbit) eachMirroredPair(visit func(plus, minus []complex128)) {
	for bit := 1; bit < len(o.work); bit *= 2 {
		for i := range o.work {
			if i&bit == 0 {
				visit(vec.AsComplex(o.work[i]), vec.AsComplex(o.work[i+bit]))
			}
		}
	}
}

// readRow sets z to √2 times the conjugate spectrum of a row. That is the order of
// its slots already, but for the frequency n/2.
func (p *Plan) readRow(z, coefficients []float64) {
	n := p.n[2]
	if p.blocks != nil {
		p.t.columns[outer].Gather(z[:cap(z)], coefficients, p.blocks, p.ones, len(p.blocks))
	} else {
		for m, at := range p.offsets[2] {
			z[Periodic.rowSlot(m, n)] = coefficients[at]
		}
	}
	if n%2 == 0 {
		z[n], z[n+1] = math.Sqrt2*z[1], 0
	}
	z[0], z[1] = math.Sqrt2*z[0], 0
}

// writeRow undoes readRow, and spoils z.
func (p *Plan) writeRow(coefficients, z []float64) {
	n := p.n[2]
	if z[0], z[1] = z[0]/math.Sqrt2, 0; n%2 == 0 {
		z[1] = z[n] / math.Sqrt2
	}
	if p.blocks != nil {
		clear(z[n+n%2 : cap(z)])
		p.t.columns[outer].Scatter(z[:cap(z)], coefficients, p.blocks, p.ones, len(p.blocks))
		return
	}
	for m, at := range p.offsets[2] {
		coefficients[at] = z[Periodic.rowSlot(m, n)]
	}
}
