package spectral

import (
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// Diffusion is −∇·(α∇u) + σu with derivatives taken by FFT, in conservative form or by its symbol.
type Diffusion struct {
	symbolic     bool
	alpha, shift []float64 // shift is nil if σ = 0
	axes         []spectralAxis
	waves        *waves
}

// NewDiffusion returns the operator on a periodic mesh. It checks alpha, and keeps both fields.
func NewDiffusion(env *vec.Env, m *mesh.Mesh, alpha, shift []float64, bySymbol bool) (*Diffusion, error) {
	if err := stencil.CheckPositive(env, alpha, m); err != nil {
		return nil, err
	}
	if err := stencil.CheckSpectralRange(env, m, alpha, shift); err != nil {
		return nil, err
	}
	s := &Diffusion{symbolic: bySymbol, alpha: alpha, shift: shift, waves: newWaves(env, m)}
	for axis, n := range m.Shape {
		if n > 1 {
			s.axes = append(s.axes, s.newAxis(env, m, axis))
		}
	}
	return s, nil
}

// Apply sets dst = Ax. The two must not overlap.
func (s *Diffusion) Apply(env *vec.Env, dst, x []float64) { s.apply(env, dst, x, false) }

// ApplyTranspose sets dst = Aᵀx. The two must not overlap.
func (s *Diffusion) ApplyTranspose(env *vec.Env, dst, x []float64) { s.apply(env, dst, x, true) }

// A spectralAxis holds the terms of one axis that has several cells.
type spectralAxis struct {
	derivative multiplier // 2πiξ, and 0 at the Nyquist frequency
	slope      []float64  // −∂α, for the form by symbol
	nyquist    nyquistTerm
}

func (s *Diffusion) newAxis(env *vec.Env, m *mesh.Mesh, axis int) spectralAxis {
	n, padded := m.Shape[axis], axis+3-len(m.Axes)
	a := spectralAxis{nyquist: newNyquistTerm(m.Axes[axis], s.alpha, s.symbolic)}
	a.derivative = s.waves.newMultiplier(func(along, i int, k float64) complex128 {
		switch {
		case along != padded:
			return 1
		case 2*i == n:
			return 0
		}
		return complex(0, k)
	})
	if s.symbolic {
		work := s.waves.begin(env)
		defer s.waves.work.Put(work)
		a.slope = vec.New(m.Size)
		work.Scale(a.slope, -1, s.alpha)
		s.waves.Forward(work.Env, work.input, a.slope)
		s.waves.filter(a.slope, a.derivative, work)
	}
	return a
}

func (s *Diffusion) apply(env *vec.Env, dst, x []float64, transpose bool) {
	work := s.waves.begin(env)
	defer s.waves.work.Put(work)
	switch {
	case !s.symbolic:
		s.conservative(dst, x, work)
	case transpose:
		s.bySymbolTransposed(dst, x, work)
	default:
		s.bySymbol(dst, x, work)
	}
	for _, a := range s.axes {
		a.nyquist.add(dst, x, transpose)
	}
	if s.shift != nil {
		work.MulAdd(dst, s.shift, x)
	}
}

// conservative sets dst = Σ ∂ᵀ(α ∂x).
func (s *Diffusion) conservative(dst, x []float64, work *waveWork) {
	s.waves.Forward(work.Env, work.input, x)
	clear(work.sum)
	for _, a := range s.axes {
		s.waves.filter(work.field, a.derivative, work)
		work.Mul(work.field, work.field, s.alpha)
		s.waves.gather(work.field, a.derivative, work)
	}
	s.waves.Inverse(work.Env, dst, work.sum)
}

// bySymbol sets dst = −αΔx − Σ ∂α ∂x.
func (s *Diffusion) bySymbol(dst, x []float64, work *waveWork) {
	s.waves.Forward(work.Env, work.input, x)
	s.waves.minusLaplacian(work.term, work.input, work)
	s.waves.Inverse(work.Env, dst, work.term)
	work.Mul(dst, dst, s.alpha)
	for _, a := range s.axes {
		s.waves.filter(work.field, a.derivative, work)
		work.MulAdd(dst, work.field, a.slope)
	}
}

// bySymbolTransposed sets dst = −Δ(αx) − Σ ∂ᵀ(x ∂α).
func (s *Diffusion) bySymbolTransposed(dst, x []float64, work *waveWork) {
	work.Mul(work.field, x, s.alpha)
	s.waves.Forward(work.Env, work.sum, work.field)
	s.waves.minusLaplacian(work.sum, work.sum, work)
	for _, a := range s.axes {
		work.Mul(work.field, x, a.slope)
		s.waves.gather(work.field, a.derivative, work)
	}
	s.waves.Inverse(work.Env, dst, work.sum)
}
