package lowmodes

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Block is the lower triangle of a symmetric matrix on a set of modes φ, stored by rows.
type Block struct {
	*Set
	Matrix    []float64
	transform *fft.Transform[float64]
	spectrum  []float64
}

// NewBlock returns the zero matrix.
func (s *Set) NewBlock(env *vec.Env) *Block {
	var shape []int
	var kinds []fft.Kind
	for _, a := range s.axes {
		shape, kinds = append(shape, a.n), append(kinds, a.productKind())
	}
	if s.products == nil {
		s.products = fft.NewTransform[float64](env, shape, kinds)
	}
	entries := env.Borrow(len(s.Modes) * len(s.Modes))
	env.Zero(entries)
	return &Block{s, entries, s.products, env.Borrow(s.products.SpectrumLen())}
}

// Inherit takes over the transform of another set on the same mesh, which may be nil.
func (s *Set) Inherit(other *Set) {
	if other != nil && len(other.axes) == len(s.axes) {
		s.products = other.products
	}
}

// Finish gives up the memory for adding to the block.
func (b *Block) Finish(env *vec.Env) {
	env.Return(b.spectrum)
	b.spectrum = nil
}

// AddPotential adds Σ v·φᵢ·φⱼ, summed over the cells.
func (b *Block) AddPotential(env *vec.Env, v []float64) { b.add(env, v, -1) }

// AddFaces adds Σ w·Δφᵢ·Δφⱼ, summed over the faces of an axis. It takes, for each
// cell, the sum of w on its two faces.
func (b *Block) AddFaces(env *vec.Env, axis int, sums []float64) { b.add(env, sums, axis) }

// A term is a multiple of one of the moments Σ field·wave.
type term struct {
	at     int
	weight float64
}

func (b *Block) add(env *vec.Env, field []float64, differenced int) {
	b.transform.Forward(env, b.spectrum, field)
	moments, strides := b.moments(env)
	products := [3][][2]term{}
	for d := range b.axes {
		products[d] = b.axes[d].products(strides[d], d == differenced)
	}
	n, last := len(b.Modes), len(b.axes)-1
	width, lines := len(b.axes[last].waves), vec.NewVectorPool(strides[max(0, last-1)])
	env.For(n, n*n, func(i int) {
		// The modes of one line along the last axis share the terms of the other axes.
		mine, row := b.waves[i], b.Matrix[i*n:]
		line := lines.Get()
		defer lines.Put(line)
		lastTerms := products[last][mine[last]*width:]
		if last == 0 {
			line = moments
		}
		for _, modes := range b.lines {
			if modes[0] > i {
				break
			}
			if last > 0 {
				b.sumLine(line, moments, &products, mine, b.waves[modes[0]])
			}
			for _, j := range modes {
				if j > i {
					break
				}
				t := &lastTerms[b.waves[j][last]]
				row[j] += t[0].weight*line[t[0].at] + t[1].weight*line[t[1].at]
			}
		}
	})
}

// sumLine combines the lines of moments that the leading axes of two modes call for.
func (b *Block) sumLine(line, moments []float64, products *[3][][2]term, p, q [3]int) {
	t := &products[0][p[0]*len(b.axes[0].waves)+q[0]]
	if len(b.axes) == 2 {
		simd.Combine(line, t[0].weight, moments[t[0].at:], t[1].weight, moments[t[1].at:])
		return
	}
	clear(line)
	for _, u := range &products[1][p[1]*len(b.axes[1].waves)+q[1]] {
		simd.Combine(line, u.weight*t[0].weight, moments[u.at+t[0].at:], 1, line)
		simd.Combine(line, u.weight*t[1].weight, moments[u.at+t[1].at:], 1, line)
	}
}

// productAxis returns the axis whose waves span the products of a's.
func (a *axis) productAxis() axis {
	p := axis{n: a.n, kind: a.productKind()}
	for i := 0; p.wave(i).k <= 2*a.waves[len(a.waves)-1].k; i++ {
		p.waves = append(p.waves, p.wave(i))
	}
	return p
}

// moments copies the coefficients that products need into a small array in C order.
func (b *Block) moments(env *vec.Env) (moments []float64, strides [3]int) {
	indices := []int{0}
	for d := len(b.axes) - 1; d >= 0; d-- {
		strides[d] = len(indices)
		p, inner := b.axes[d].productAxis(), indices
		indices = make([]int, 0, len(p.waves)*len(inner))
		for _, w := range p.waves {
			var m fft.Mode
			m[d] = p.index(w)
			at := b.transform.Index(m)
			if d == 0 {
				at = b.transform.Own(m)
			}
			for _, i := range inner {
				if at < 0 { // a peer has it
					i = 0
				}
				indices = append(indices, i+at)
			}
		}
	}
	moments = make([]float64, len(indices))
	for k, i := range indices {
		if i >= 0 {
			moments[k] = b.spectrum[i]
		}
	}
	env.Peers.Sum(moments)
	return moments, strides
}

// products expands each product of two waves, or of their differences across a face.
func (a *axis) products(stride int, differenced bool) [][2]term {
	table := make([][2]term, 0, len(a.waves)*len(a.waves))
	for _, f := range a.waves {
		for _, g := range a.waves {
			f, scale := f, a.amplitude(f.k)*a.amplitude(g.k)/2
			if differenced {
				// Δcos = −2 sin(kθ/2)·sin and Δsin = 2 sin(kθ/2)·cos, taken at the face.
				if scale *= a.step(f) * a.step(g); f.sine != g.sine {
					scale = -scale
				}
				f.sine, g.sine = !f.sine, !g.sine
			}
			sum, difference := scale, scale
			if f.sine && g.sine {
				sum = -scale
			} else if g.sine {
				difference = -scale
			}
			mixed := f.sine != g.sine
			table = append(table, [2]term{
				a.moment(wave{f.k + g.k - a.lag(), mixed}, sum, stride, differenced),
				a.moment(wave{f.k - g.k, mixed}, difference, stride, differenced),
			})
		}
	}
	return table
}

// moment returns the term for weight·cos(kθx) or weight·sin(kθx), where k may be negative.
func (a *axis) moment(w wave, weight float64, stride int, onFaces bool) term {
	switch {
	case w.sine && w.k == 0:
		return term{}
	case w.sine && w.k < 0:
		weight = -weight
	}
	k := max(w.k, -w.k)
	if onFaces {
		weight /= 2 * math.Cos(a.angle(k)/2) // a wave on the two cells of a face adds up to this multiple
	}
	place := k
	if a.kind == fft.Periodic && k > 0 {
		if place = 2*k - 1; w.sine {
			place++
		}
	}
	return term{place * stride, weight / a.amplitude(k)}
}
