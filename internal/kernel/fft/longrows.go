package fft

import (
	"math/cmplx"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A panel of a few long rows would be mostly empty and too big for the cache.
func (l *layout) hasLongRows() bool { return l.n[row] > 2048 && l.n[outer]*l.n[middle] < 8 }

// longRows transforms rows one by one.
type longRows[T Float] struct {
	t       *Transform[T]
	fft     lineFFT
	phases  []complex128
	twists  []complex128 // exp(−πij/n) for quarter waves, or nil
	buffers *vec.Pool[[]complex128]
}

func newLongRows[T Float](env *vec.Env, t *Transform[T]) *longRows[T] {
	n := t.n[row]
	p := &longRows[T]{t: t, fft: newLineFFT(env, n), buffers: newComplexPool(n)}
	for m := 0; 2*m < n; m++ {
		p.phases = append(p.phases, 2*t.kind[row].phase(m, n))
	}
	for j := 0; j < n && t.kind[row].quarter(); j++ {
		p.twists = append(p.twists, root(j, 2*n))
	}
	return p
}

func (p *longRows[T]) forward(spectrum []T, f *field[T], first, count int, w *workspace[T]) {
	t, n, z := p.t, p.t.n[row], p.buffers.Get()
	defer p.buffers.Put(z)
	for r := first; r < first+count; r++ {
		line, out := w.lines[:n], spectrum[t.lineOffset(r):]
		t.readRow(line, f, r)
		for j := range z {
			cell, sign := t.kind[row].source(j, n)
			z[j] = complex(sign*float64(line[cell]), 0)
		}
		p.twist(z)
		p.fft(w.env, z)
		clear(out[(t.blocks-1)*t.blockStride:][:t.cell])
		out[0], out[1] = T(real(z[0])), T(real(z[n/2]))*T(1-n%2)
		if p.twists != nil && n%2 == 1 {
			out[t.rowOffset(n/2)] = T(real(z[n/2]))
		}
		p.eachPair(w.env, func(m, at int) {
			v := p.phases[m] * cmplx.Conj(z[m])
			out[at], out[at+1] = T(real(v)), T(imag(v))
		})
	}
}

// inverse is the transpose of forward. The matrix of an FFT is symmetric, so it runs the same one.
func (p *longRows[T]) inverse(spectrum []T, f *field[T], first, count int, w *workspace[T]) {
	t, n, z := p.t, p.t.n[row], p.buffers.Get()
	defer p.buffers.Put(z)
	for r := first; r < first+count; r++ {
		line, in := w.lines[:n], spectrum[t.lineOffset(r):]
		clear(z)
		if p.twists == nil {
			z[0], z[n/2] = complex(float64(in[0]), 0), complex(float64(in[1]), 0)
		} else if n%2 == 1 {
			z[n/2] = complex(float64(in[t.rowOffset(n/2)]), 0)
		}
		p.eachPair(w.env, func(m, at int) {
			z[m] = cmplx.Conj(p.phases[m]) * complex(float64(in[at]), float64(in[at+1]))
		})
		p.fft(w.env, z)
		p.twist(z)
		for j, v := range z {
			cell, sign := t.kind[row].source(j, n)
			line[cell] = T(sign * real(v))
		}
		t.writeRow(f, r, line, w)
	}
}

func (p *longRows[T]) twist(z []complex128) {
	for j, w := range p.twists {
		z[j] *= w
	}
}

// eachPair visits each m that has a greater partner, with the offset of their two slots.
func (p *longRows[T]) eachPair(env *vec.Env, visit func(m, at int)) {
	first, _, sum := p.t.kind[row].pairs(p.t.n[row])
	env.Range((sum+1)/2, func(lo, hi int) {
		for m := max(first, lo); m < hi; m++ {
			visit(m, p.t.rowOffset(m))
		}
	})
}
