package fft

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A mirror is the transform of a kind on nodes: the FFT of a line that is extended, oddly or
// evenly, to 2(n+1) cells, or 2n+1 if one wall is on a face. The shortcut through half that
// length loses digits in float32.
type mirror[T Float] struct {
	*simd.Panels[T]
	fft              *panelFFT[T]
	extended         int // the entries of an extended panel
	forward, inverse mirrorPass[T]
	turn             []T // i for each cell, or nil for cosines
}

// A mirrorPass has the tables of Gather before and after the FFT. Cells with the factor 0 stay empty.
type mirrorPass[T Float] struct {
	in, out       []int
	signs, scales []T
}

// wavenumber returns that of basis function m of a kind on nodes, and the sign of the mirror image.
func (k Kind) wavenumber(m, n int) (_ int, sign float64) {
	switch k {
	case NodeSine:
		return n - m, -1
	case LowerNodeSine, UpperNodeSine:
		return m + 1, -1
	}
	return m, 1
}

// extent returns the length of an extended line.
func (k Kind) extent(n int) int {
	if k == NodeSine || k == NodeCosine {
		return 2 * (n + 1)
	}
	return 2*n + 1
}

// nodeScale takes the FFT of an extended line to √n times the orthonormal coefficient.
func (k Kind) nodeScale(n int) float64 { return math.Sqrt(float64(n) / float64(k.extent(n))) }

// newMirror plans a transform that leaves coefficient m in cell place(m) of the given number.
func newMirror[T Float](n int, kind Kind, cells int, place func(m int) int) *mirror[T] {
	length, cell := kind.extent(n), cellLen[T]()
	t := &mirror[T]{Panels: simd.PanelKernels[T](), fft: newPanelFFT[T](length), extended: length * cell}
	t.forward = mirrorPass[T]{make([]int, length), make([]int, cells), make([]T, length), make([]T, cells)}
	t.inverse = mirrorPass[T]{make([]int, length), make([]int, n), make([]T, length), make([]T, n)}
	for m := range n {
		k, sign := kind.wavenumber(m, n)
		link := func(p *mirrorPass[T], from, at, frequency, to int) {
			p.in[at], p.in[(length-at)%length] = from*cell, from*cell
			p.signs[at], p.signs[(length-at)%length] = 1, T(sign)
			p.out[to], p.scales[to] = t.fft.position(frequency)*cell, T(kind.nodeScale(n))
		}
		link(&t.forward, m, m+1, k, place(m))
		link(&t.inverse, place(m), k, m+1, m)
	}
	if _, sign := kind.wavenumber(0, n); sign < 0 {
		t.turn = slices.Repeat([]T{0, 1}, cells)
	}
	return t
}

func (t *mirror[T]) run(p *mirrorPass[T], z, scratch []T) {
	t.Gather(scratch, z, p.in, p.signs, len(p.in))
	t.fft.forward(scratch, scratch[t.extended:])
	t.Gather(z, scratch, p.out, p.scales, len(p.out))
	if t.turn != nil {
		t.Rotate(z, z, t.turn, len(p.out))
	}
}

// mirroredRows is [longRows] for a kind on nodes.
type mirroredRows[T Float] struct {
	t       *Transform[T]
	fft     lineFFT
	buffers *vec.Pool[[]complex128]
}

func newMirroredRows[T Float](env *vec.Env, t *Transform[T]) *mirroredRows[T] {
	length := t.kind[row].extent(t.n[row])
	return &mirroredRows[T]{t, newLineFFT(env, length), newComplexPool(length)}
}

// transform extends the values that in gives with their places, and returns the coefficient of each wavenumber.
func (p *mirroredRows[T]) transform(env *vec.Env, z []complex128, in func(m int) (at int, value T)) func(k int) T {
	n := p.t.n[row]
	_, sign := p.t.kind[row].wavenumber(0, n)
	clear(z)
	for m := range n {
		at, value := in(m)
		z[at], z[(len(z)-at)%len(z)] = complex(float64(value), 0), complex(sign*float64(value), 0)
	}
	p.fft(env, z)
	scale := p.t.kind[row].nodeScale(n)
	if sign < 0 {
		return func(k int) T { return T(-scale * imag(z[k])) }
	}
	return func(k int) T { return T(scale * real(z[k])) }
}

func (p *mirroredRows[T]) forward(spectrum []T, f *field[T], first, count int, w *workspace[T]) {
	t, n, z := p.t, p.t.n[row], p.buffers.Get()
	defer p.buffers.Put(z)
	for r := first; r < first+count; r++ {
		line, out := w.lines[:n], spectrum[t.lineOffset(r):]
		t.readRow(line, f, r)
		coefficient := p.transform(w.env, z, func(j int) (int, T) {
			cell, sign := t.kind[row].source(j, n)
			return j + 1, T(sign) * line[cell]
		})
		clear(out[(t.blocks-1)*t.blockStride:][:t.cell])
		out[1] = 0
		for m := range n {
			k, _ := t.kind[row].wavenumber(m, n)
			out[t.rowOffset(m)] = coefficient(k)
		}
	}
}

func (p *mirroredRows[T]) inverse(spectrum []T, f *field[T], first, count int, w *workspace[T]) {
	t, n, z := p.t, p.t.n[row], p.buffers.Get()
	defer p.buffers.Put(z)
	for r := first; r < first+count; r++ {
		line, in := w.lines[:n], spectrum[t.lineOffset(r):]
		value := p.transform(w.env, z, func(m int) (int, T) {
			k, _ := t.kind[row].wavenumber(m, n)
			return k, in[t.rowOffset(m)]
		})
		for j := range line {
			cell, sign := t.kind[row].source(j, n)
			line[cell] = T(sign) * value(j+1)
		}
		t.writeRow(f, r, line, w)
	}
}
