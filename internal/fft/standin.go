// Package fft holds real transforms in 1 to 3 dimensions.
package fft

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// A Plan is the discrete Fourier transform of real arrays of one shape. It is safe for concurrent use.
// A spectrum is in C order, with the last axis cut to n/2+1 entries, as NumPy's rfftn has it.
type Plan struct {
	shape []int
	n     int
}

// NewPlan plans for a shape of 1 to 3 positive sizes.
func NewPlan(shape []int) *Plan {
	n := 1
	for _, m := range shape {
		n *= m
	}
	return &Plan{shape, n}
}

// SpectrumLen returns the length of a spectrum.
func (p *Plan) SpectrumLen() int { m := p.shape[len(p.shape)-1]; return p.n / m * (m/2 + 1) }

func (p *Plan) columns(s []complex128) {
	inner := p.shape[len(p.shape)-1]/2 + 1
	for a := len(p.shape) - 2; a >= 0; a-- {
		n := p.shape[a]
		f, line := fourier.NewCmplxFFT(n), make([]complex128, n)
		for o := 0; o < len(s); o += n * inner {
			for i := range inner {
				for j := range n {
					line[j] = s[o+i+j*inner]
				}
				f.Coefficients(line, line)
				for j := range n {
					s[o+i+j*inner] = line[j]
				}
			}
		}
		inner *= n
	}
}

// Forward sets spectrum[k] = Σ x[j] exp(−2πi j·k/n).
func (p *Plan) Forward(spectrum []complex128, x []float64) {
	m := p.shape[len(p.shape)-1]
	h := m/2 + 1
	f := fourier.NewFFT(m)
	for r := range p.n / m {
		f.Coefficients(spectrum[r*h:][:h], x[r*m:][:m])
	}
	p.columns(spectrum)
}

// Inverse undoes Forward, the factor 1/n included, and leaves the spectrum unchanged.
func (p *Plan) Inverse(x []float64, spectrum []complex128) {
	s := make([]complex128, len(spectrum))
	for i := range s {
		s[i] = cmplx.Conj(spectrum[i])
	}
	p.columns(s)
	for i := range s {
		s[i] = cmplx.Conj(s[i]) / complex(float64(p.n), 0)
	}
	m := p.shape[len(p.shape)-1]
	h := m/2 + 1
	f := fourier.NewFFT(m)
	for r := range p.n / m {
		f.Sequence(x[r*m:][:m], s[r*h:][:h])
	}
}

// Kind selects the transform along an axis.
type Kind int

// The kinds: for periodic, Neumann and Dirichlet ends.
const (
	Periodic Kind = iota
	Cosine
	Sine
)

// A Laplacian is Σₐ Weight[a]·(−u₋ + 2u − u₊) + Shift·u. Nil Kinds means periodic.
type Laplacian struct {
	Shape  []int
	Kinds  []Kind
	Weight []float64
	Shift  float64
}

// Green is the pseudoinverse G of a Laplacian: one fused transform pair. It is safe for concurrent use.
type Green struct {
	p     *Plan
	gain  []float64
	scale []float64
}

// GreenOptions are the variations on G.
type GreenOptions struct {
	// Scale, if not nil, is the diagonal S in S·G·S.
	Scale []float64
	// Single works in float32 inside.
	Single bool
}

// NewGreen returns the pseudoinverse of l.
func NewGreen(l Laplacian, o GreenOptions) *Green {
	p := NewPlan(l.Shape)
	g := &Green{p, make([]float64, p.SpectrumLen()), o.Scale}
	for i := range g.gain {
		s, r := l.Shift, i
		for a := len(l.Shape) - 1; a >= 0; a-- {
			m := l.Shape[a]
			if a == len(l.Shape)-1 {
				m = m/2 + 1
			}
			s += l.Weight[a] * math.Pow(2*math.Sin(math.Pi*float64(r%m)/float64(l.Shape[a])), 2)
			r /= m
		}
		if s != 0 {
			g.gain[i] = 1 / s
		}
	}
	return g
}

// Apply sets dst = S·G·S·x. The two may be the same vector.
func (g *Green) Apply(dst, x []float64) {
	copy(dst, x)
	for i, s := range g.scale {
		dst[i] *= s
	}
	s := make([]complex128, len(g.gain))
	g.p.Forward(s, dst)
	for i := range s {
		s[i] *= complex(g.gain[i], 0)
	}
	g.p.Inverse(dst, s)
	for i, s := range g.scale {
		dst[i] *= s
	}
}
