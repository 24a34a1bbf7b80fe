// Package lattice is the waves of a grid, with or without walls, for the families that fit a symbol.
package lattice

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Wave has a signed whole frequency for each periodic axis, its rank by frequency for an axis
// with walls, and 0 on the absent axes.
type Wave [3]int

// A Lattice is a grid of three axes with an orthonormal real transform.
//
// Its basis is the products of cosines and sines, in which a symbol is diagonal if
// it is even along each axis. An oblique lattice, which is periodic, turns them into the
// plane waves cos(k·x) and sin(k·x), in which every even symbol is diagonal.
type Lattice struct {
	N     [3]int
	Kinds [3]fft.Kind
	// Slots is the length of a spectrum, and Offsets what each axis adds to a slot, by [Lattice.Frequency].
	// That is −1 where a peer has the wave.
	Slots   int
	Offsets [3][]int
	Work    *vec.Pool[Buffers]

	transform *fft.Transform[float64]
	even      *Lattice // the one that blurs, and so keeps a constant as it is
	quads     [][4]int32
	stages    []int // where the quads of each axis end
}

// Buffers are room for one field and one spectrum.
type Buffers struct{ Field, Spectrum []float64 }

// Of returns the lattice of a shape of 1 to 3 axes, which become its last ones.
func Of(env *vec.Env, shape []int, bases []fft.Kind, oblique bool) *Lattice {
	n, kinds := [3]int{1, 1, 1}, [3]fft.Kind{}
	for a, cells := range shape {
		if axis := 3 - len(shape) + a; cells > 1 {
			n[axis], kinds[axis] = cells, bases[a]
		}
	}
	return New(env, n, kinds, oblique)
}

// New returns a lattice. It is oblique only if it can be.
func New(env *vec.Env, n [3]int, kinds [3]fft.Kind, oblique bool) *Lattice {
	l := &Lattice{N: n, Kinds: kinds, transform: fft.NewTransform[float64](env, n[:], kinds[:])}
	l.Slots, l.Work = l.transform.SpectrumLen(), vec.NewPool(func() Buffers { return Buffers{vec.New(l.Size()), l.transform.NewSpectrum()} })
	even := kinds
	for axis, kind := range kinds {
		for m := range n[axis] {
			var mode fft.Mode
			if mode[axis] = m; kind == fft.Sine || kind == fft.QuarterSine {
				mode[axis] = n[axis] - 1 - m
			}
			offset := l.transform.Index(mode)
			if axis == slices.IndexFunc(n[:], func(cells int) bool { return cells > 1 }) {
				offset = l.transform.Own(mode)
			}
			l.Offsets[axis] = append(l.Offsets[axis], offset)
		}
		if kind != fft.Periodic {
			even[axis], oblique = fft.Cosine, false
		}
	}
	if l.even = l; even != kinds {
		l.even = New(env, n, even, false)
	}
	for axis := 1; oblique && axis < 3; axis++ {
		l.addQuads(axis)
	}
	return l
}

// Oblique reports whether the basis is plane waves.
func (l *Lattice) Oblique() bool { return len(l.quads) > 0 }

// Period returns the cells after which the functions of an axis repeat, up to their sign.
func (l *Lattice) Period(axis int) int {
	if l.Kinds[axis] == fft.Periodic {
		return l.N[axis]
	}
	return 2 * l.N[axis]
}

// Cycles returns those that a wave with the entry k makes over the period of an axis.
func (l *Lattice) Cycles(axis, k int) float64 {
	switch l.Kinds[axis] {
	case fft.Sine:
		return float64(k + 1)
	case fft.QuarterCosine, fft.QuarterSine:
		return float64(k) + 0.5
	}
	return float64(k)
}

// Size returns the number of cells.
func (l *Lattice) Size() int { return l.N[0] * l.N[1] * l.N[2] }

// Slot returns where a spectrum holds a wave.
func (l *Lattice) Slot(k Wave) (slot int) {
	for axis, m := range k {
		if m < 0 {
			m += l.N[axis]
		}
		slot += l.Offsets[axis][m]
	}
	return slot
}

// Frequency returns the entry of a wave for place m in the offsets of an axis.
func (l *Lattice) Frequency(axis, m int) int {
	if 2*m > l.Period(axis) {
		return m - l.N[axis]
	}
	return m
}

// Each visits every wave of ours, and its slot.
func (l *Lattice) Each(visit func(k Wave, slot int)) {
	for i, first := range l.Offsets[0] {
		for j, second := range l.Offsets[1] {
			for m, third := range l.Offsets[2] {
				if min(first, second, third) >= 0 {
					visit(Wave{l.Frequency(0, i), l.Frequency(1, j), l.Frequency(2, m)}, first+second+third)
				}
			}
		}
	}
}

// Mirror negates the frequencies of the axes lo to hi−1. That of Nyquist is its own opposite.
func (l *Lattice) Mirror(k Wave, lo, hi int) Wave {
	for axis := lo; axis < hi; axis++ {
		if 2*k[axis] != l.N[axis] {
			k[axis] = -k[axis]
		}
	}
	return k
}

// Leads reports whether the first frequency before the given axis that has a sign is positive.
func (l *Lattice) Leads(k Wave, before int) bool {
	for axis, m := range k[:before] {
		if m != 0 && 2*m != l.N[axis] {
			return m > 0
		}
	}
	return false
}

// addQuads lists the slots of cos a·cos b, sin a·sin b, cos a·sin b and sin a·cos b,
// where b is a phase along the axis and a is one along the axes before it.
func (l *Lattice) addQuads(axis int) {
	l.Each(func(k Wave, slot int) {
		if k[axis] > 0 && 2*k[axis] != l.N[axis] && l.Leads(k, axis) {
			l.quads = append(l.quads, [4]int32{
				int32(slot), int32(l.Slot(l.Mirror(k, 0, axis+1))),
				int32(l.Slot(l.Mirror(k, axis, axis+1))), int32(l.Slot(l.Mirror(k, 0, axis))),
			})
		}
	})
	l.stages = append(l.stages, len(l.quads))
}

func (l *Lattice) stage(i int) [][4]int32 {
	if i == 0 {
		return l.quads[:l.stages[0]]
	}
	return l.quads[l.stages[i-1]:l.stages[i]]
}

// Forward sets s to the spectrum of x.
func (l *Lattice) Forward(env *vec.Env, s, x []float64) {
	l.transform.Forward(env, s, x)
	for i := range l.stages {
		quads := l.stage(i)
		env.Range(len(quads), func(lo, hi int) {
			for _, q := range quads[lo:hi] {
				// To cos(a+b), cos(a−b), sin(a+b) and sin(a−b).
				cc, ss, cs, sc := s[q[0]], s[q[1]], s[q[2]], s[q[3]]
				s[q[0]], s[q[2]] = rotate(cc, ss)
				s[q[3]], s[q[1]] = rotate(sc, cs)
			}
		})
	}
}

// Inverse undoes forward, and destroys s.
func (l *Lattice) Inverse(env *vec.Env, x, s []float64) {
	for i := len(l.stages) - 1; i >= 0; i-- {
		quads := l.stage(i)
		env.Range(len(quads), func(lo, hi int) {
			for _, q := range quads[lo:hi] {
				ss, cc := rotate(s[q[2]], s[q[0]])
				cs, sc := rotate(s[q[1]], s[q[3]])
				s[q[0]], s[q[1]], s[q[2]], s[q[3]] = cc, ss, cs, sc
			}
		})
	}
	l.transform.Inverse(env, x, s)
}

func rotate(a, b float64) (difference, sum float64) {
	return (a - b) * (1 / math.Sqrt2), (a + b) * (1 / math.Sqrt2)
}

// Blur returns the spectrum of the discrete heat kernel with the given width, in
// cells, along each axis. Unlike a truncated Gaussian it is positive in space.
func (l *Lattice) Blur(dst []float64, width [3]float64) {
	var factors [3][]float64
	l = l.even
	for axis, n := range l.N {
		for m := range n {
			factors[axis] = append(factors[axis], math.Exp(max(-100, -width[axis]*width[axis]/2*l.Kinds[axis].Eigenvalue(m, n))))
		}
	}
	for i, first := range l.Offsets[0] {
		for j, second := range l.Offsets[1] {
			for m, third := range l.Offsets[2] {
				dst[first+second+third] = factors[0][i] * factors[1][j] * factors[2][m]
			}
		}
	}
}

// Convolve multiplies the spectrum of x by a kernel of [Lattice.Blur]. Walls reflect.
func (l *Lattice) Convolve(env *vec.Env, x, kernel, spectrum []float64) {
	l.even.transform.Forward(env, spectrum, x)
	env.Mul(spectrum, spectrum, kernel)
	l.even.transform.Inverse(env, x, spectrum)
}

// Multiply sets dst to x with its spectrum multiplied by some gains. The two may be the same vector.
func (l *Lattice) Multiply(env *vec.Env, dst, x, gains []float64) {
	spectrum := env.Borrow(l.Slots)
	defer env.Return(spectrum)
	l.Forward(env, spectrum, x)
	env.Mul(spectrum, spectrum, gains)
	l.Inverse(env, dst, spectrum)
}
