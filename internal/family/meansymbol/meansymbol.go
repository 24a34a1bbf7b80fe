// Package meansymbol inverts the mean m×m symbol of an operator with m unknowns in each cell. That is the
// Green's operator of any system, symmetric or not.
//
// The symbol is the transform of the mean response to an impulse in each component. If the responses are short, one
// product holds those of a whole comb of impulses. Otherwise each of a few impulses takes a product. With
// walls, only the part of the symbol that is even along every axis is kept, as only that has a transform.
package meansymbol

import (
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/family/lattice"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/krylov"
)

// A Plan holds the transforms of a mesh.
type Plan struct {
	mesh *mesh.Mesh
	// period is the grid on which the responses wrap around: twice as long on each axis with walls.
	period [3]int
	waves  *fft.Plan
	walled *lattice.Lattice // nil if the mesh is periodic
}

// NewPlan returns the plan of a mesh.
func NewPlan(env *vec.Env, m *mesh.Mesh) *Plan {
	p := &Plan{mesh: m, period: padded(m.Shape)}
	if !m.Periodic() {
		p.walled = lattice.Of(env, m.Shape, m.Bases(), false)
		for axis := range p.period {
			p.period[axis] = p.walled.Period(axis)
		}
	}
	p.waves = fft.NewPlan(env, p.period[:])
	return p
}

func padded(shape []int) [3]int {
	n := [3]int{1, 1, 1}
	copy(n[3-len(shape):], shape)
	return n
}

// Fill probes an operator.
func (p *Plan) Fill(s *inspect.Subject) (*family.Inverse, error) {
	before := s.Products
	k, err := p.probe(s)
	if err != nil {
		return nil, err
	}
	symbol, probes := p.transform(s.Env, k), s.Products-before
	symmetric, err := k.symmetric(s)
	if err != nil {
		return nil, err
	}
	if symmetric && k.m > 1 && len(k.singles) > 1 && p.walled == nil {
		if refuted, err := p.refuted(s, symbol); err != nil {
			return nil, err
		} else if refuted {
			p.rootMeanSquare(prober{s, p.period}, *k, symbol)
		}
	}
	report, err := symbol.invert(s.Env, symmetric)
	if err != nil {
		return nil, err
	}
	m, columns := symbol.m, k.columns
	g := &inverse{p, symbol, s.Components}
	c := &family.Inverse{
		Traits: krylov.Traits{Symmetric: symmetric, Positive: symmetric && !report.Indefinite}, Symbol: report,
		Apply: func(env *vec.Env, dst, x []float64) error { return g.apply(env, dst, x, false) },
		Details: func() string {
			return fmt.Sprintf("mean %d×%d symbol of %d cells, from %d more products", m, m, columns, probes)
		},
	}
	if !symmetric {
		c.Transpose = func(env *vec.Env, dst, x []float64) error { return g.apply(env, dst, x, true) }
	}
	return c, nil
}

// transform returns the symbol of a kernel, at each wave of the mesh.
func (p *Plan) transform(env *vec.Env, k *kernel) *symbol {
	waves := p.waves.SpectrumLen()
	if p.walled != nil {
		waves = p.walled.Slots
	}
	s := &symbol{k.m, vec.AsComplex(vec.New(2 * waves * k.m * k.m))}
	field, spectrum := env.Borrow(p.period[0]*p.period[1]*p.period[2]), make([]complex128, p.waves.SpectrumLen())
	defer env.Return(field)
	for entry, values := range k.entries {
		env.Zero(field)
		k.each(p.period, [3]int{}, func(at, cell int) { field[cell] += values[at] })
		p.waves.Forward(env, spectrum, field)
		if p.walled == nil {
			for i, v := range spectrum {
				s.at(i)[entry] = v
			}
			continue
		}
		p.walled.Each(func(w lattice.Wave, slot int) { s.at(slot)[entry] = complex(p.evenPart(spectrum, w), 0) })
	}
	return s
}

// evenPart returns the mean of a spectrum over the signs of a wave's frequencies.
func (p *Plan) evenPart(spectrum []complex128, w lattice.Wave) (mean float64) {
	var k [3]int
	for axis := range k {
		k[axis] = int(math.Ceil(math.Abs(p.walled.Cycles(axis, w[axis]))))
	}
	n := p.period
	for _, i := range [2]int{k[0], (n[0] - k[0]) % n[0]} {
		for _, j := range [2]int{k[1], (n[1] - k[1]) % n[1]} {
			mean += real(spectrum[(i*n[1]+j)*(n[2]/2+1)+k[2]]) / 4
		}
	}
	return mean
}

// An inverse multiplies by an inverted symbol. It is safe for concurrent use.
type inverse struct {
	*Plan
	*symbol
	components mesh.Components
}

func (g *inverse) apply(env *vec.Env, dst, x []float64, transpose bool) error {
	m, parts := g.m, 2 // the real numbers of a wave
	if g.walled != nil {
		parts = 1
	}
	field, spectra := env.Borrow(g.mesh.Size), make([][]float64, m)
	for k := range spectra {
		spectra[k] = env.Borrow(parts * g.len())
		if g.components.Gather(env, field, x, k); g.walled != nil {
			g.walled.Forward(env, spectra[k], field)
		} else {
			g.waves.Forward(env, vec.AsComplex(spectra[k]), field)
		}
	}
	defer env.Return(append(spectra, field)...)
	env.Range(g.len(), func(lo, hi int) { g.multiply(spectra, parts, lo, hi, transpose) })
	for k, spectrum := range spectra {
		if g.walled != nil {
			g.walled.Inverse(env, field, spectrum)
		} else {
			g.waves.Inverse(env, field, vec.AsComplex(spectrum))
		}
		g.components.Scatter(env, dst, field, k)
	}
	return nil
}
