package fft

import (
	"math"

	"github.com/matprobe/matprobe/internal/par"
	"github.com/matprobe/matprobe/internal/vec"
)

// A Plan is the discrete Fourier transform of real arrays of one shape. A spectrum
// is in C order with the last axis cut to n/2+1 entries, as NumPy's rfftn has it.
// A Plan is safe for concurrent use.
//
// Along each axis the complex coefficients of ±k are (cos ∓ i·sin)/√2, in terms of
// the real ones of a [Transform].
type Plan struct {
	t       *Transform[float64]
	n       [3]int   // the shape, after leading axes of one cell
	offsets [3][]int // the terms of Transform.Index
	spectra *vec.Pool[[]float64]
	rows    *vec.Pool[[]complex128]
}

// NewPlan plans for a shape of 1 to 3 positive sizes.
func NewPlan(shape []int) *Plan {
	p := &Plan{n: [3]int{1, 1, 1}}
	copy(p.n[3-len(shape):], shape)
	p.t = NewTransform[float64](p.n[:], nil)
	for a, n := range p.n {
		for k := range n {
			var m Mode
			m[a] = k
			p.offsets[a] = append(p.offsets[a], p.t.Index(m))
		}
	}
	p.spectra, p.rows = vec.NewPool(p.t.NewSpectrum), newComplexPool(4*p.rowLen())
	return p
}

func (p *Plan) rowLen() int { return p.n[2]/2 + 1 }

// SpectrumLen returns the length of a spectrum.
func (p *Plan) SpectrumLen() int { return p.n[0] * p.n[1] * p.rowLen() }

// Forward sets spectrum[k] = Σ x[j] exp(−2πi j·k/n).
func (p *Plan) Forward(spectrum []complex128, x []float64) {
	coefficients := p.spectra.Get()
	defer p.spectra.Put(coefficients)
	p.t.Forward(coefficients, x)
	p.eachOrbit(spectrum, func(rows [][]complex128, starts []int, gain float64) {
		for i, z := range rows {
			p.readRow(z, coefficients[starts[i]:], gain*math.Sqrt(float64(p.t.size())))
		}
		eachMirroredPair(rows, func(plus, minus []complex128) {
			for k, cos := range plus {
				iSin := complex(-imag(minus[k]), real(minus[k]))
				plus[k], minus[k] = cos-iSin, cos+iSin
			}
		})
	})
}

// Inverse undoes Forward, the factor 1/n included, and leaves the spectrum unchanged.
func (p *Plan) Inverse(x []float64, spectrum []complex128) {
	coefficients := p.spectra.Get()
	defer p.spectra.Put(coefficients)
	if p.t.n[row]%p.t.cell != 0 {
		vec.Zero(coefficients[(p.t.blocks-1)*p.t.blockStride:]) // the empty lanes
	}
	p.eachOrbit(spectrum, func(rows [][]complex128, starts []int, gain float64) {
		copies := p.rows.Get()
		defer p.rows.Put(copies)
		for i, z := range rows {
			rows[i] = append(copies[i*len(z):][:0], z...)
		}
		eachMirroredPair(rows, func(cos, sin []complex128) {
			for k, plus := range cos {
				d := plus - sin[k]
				cos[k], sin[k] = plus+sin[k], complex(-imag(d), real(d))
			}
		})
		for i, z := range rows {
			p.writeRow(coefficients[starts[i]:], z, gain/math.Sqrt(float64(p.t.size())))
		}
	})
	p.t.Inverse(x, coefficients)
}

// eachOrbit visits the 1, 2 or 4 rows (±k₀, ±k₁) of a spectrum together, with the
// places of their real coefficients and a factor 1/√2 for each doubling.
func (p *Plan) eachOrbit(spectrum []complex128, visit func(rows [][]complex128, starts []int, gain float64)) {
	mirrored := func(k, n int) []int {
		if k == 0 || 2*k == n {
			return []int{k}
		}
		return []int{k, n - k}
	}
	half0, half1, batch := p.n[0]/2+1, p.n[1]/2+1, max(1, par.Block/p.n[2])
	par.For(par.Count(half0*half1, batch), 4*len(spectrum), func(task int) {
		rows, starts := make([][]complex128, 0, 4), make([]int, 0, 4)
		for orbit := task * batch; orbit < min(half0*half1, (task+1)*batch); orbit++ {
			rows, starts = rows[:0], starts[:0]
			for _, i := range mirrored(orbit/half1, p.n[0]) {
				for _, j := range mirrored(orbit%half1, p.n[1]) {
					rows = append(rows, spectrum[(i*p.n[1]+j)*p.rowLen():][:p.rowLen()])
					starts = append(starts, p.offsets[0][i]+p.offsets[1][j])
				}
			}
			visit(rows, starts, 1/math.Sqrt(float64(len(rows))))
		}
	})
}

// eachMirroredPair visits the rows of an orbit that differ in the sign of one frequency.
func eachMirroredPair(rows [][]complex128, visit func(plus, minus []complex128)) {
	for bit := 1; bit < len(rows); bit *= 2 {
		for i := range rows {
			if i&bit == 0 {
				visit(rows[i], rows[i+bit])
			}
		}
	}
}

func (p *Plan) readRow(z []complex128, coefficients []float64, gain float64) {
	n, at, paired := p.n[2], p.offsets[2], gain/math.Sqrt2
	z[0], z[n/2] = complex(gain*coefficients[0], 0), complex(gain*coefficients[at[n/2]], 0)
	for k := 1; 2*k < n; k++ {
		z[k] = complex(paired*coefficients[at[k]], -paired*coefficients[at[n-k]])
	}
}

func (p *Plan) writeRow(coefficients []float64, z []complex128, gain float64) {
	n, at, paired := p.n[2], p.offsets[2], gain*math.Sqrt2
	coefficients[0], coefficients[at[n/2]] = gain*real(z[0]), gain*real(z[n/2])
	for k := 1; 2*k < n; k++ {
		coefficients[at[k]], coefficients[at[n-k]] = paired*real(z[k]), -paired*imag(z[k])
	}
}
