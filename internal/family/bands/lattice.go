package bands

import (
	"math"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A wave is a vector of signed whole frequencies, with 0 on the absent axes.
type wave [3]int

// A lattice is a periodic grid with an orthonormal real transform.
//
// Its basis is the products of cosines and sines, in which a symbol is diagonal if
// it is even along each axis. An oblique lattice turns them into the plane waves
// cos(k·x) and sin(k·x), in which every even symbol is diagonal.
type lattice struct {
	n         [3]int
	transform *fft.Transform[float64]
	slots     int      // the length of a spectrum
	offsets   [3][]int // what each axis adds to a slot
	quads     [][4]int32
	stages    []int // where the quads of each axis end
	work      *vec.Pool[buffers]
}

type buffers struct{ field, spectrum []float64 }

func newLattice(env *vec.Env, n [3]int, oblique bool) *lattice {
	l := &lattice{n: n, transform: fft.NewTransform[float64](env, n[:], nil)}
	l.work = vec.NewPool(func() buffers { return buffers{vec.New(l.size()), l.transform.NewSpectrum()} })
	first := l.work.Get()
	l.slots = len(first.spectrum)
	l.work.Put(first)
	for axis := range n {
		for m := range n[axis] {
			var mode fft.Mode
			mode[axis] = m
			l.offsets[axis] = append(l.offsets[axis], l.transform.Index(mode))
		}
	}
	for axis := 1; oblique && axis < 3; axis++ {
		l.addQuads(axis)
	}
	return l
}

func (l *lattice) size() int { return l.n[0] * l.n[1] * l.n[2] }

// slot returns where a spectrum holds a wave.
func (l *lattice) slot(k wave) (slot int) {
	for axis, m := range k {
		if m < 0 {
			m += l.n[axis]
		}
		slot += l.offsets[axis][m]
	}
	return slot
}

// frequency returns the signed frequency of index m of n.
func frequency(m, n int) int {
	if 2*m > n {
		return m - n
	}
	return m
}

// each visits every wave and its slot.
func (l *lattice) each(visit func(k wave, slot int)) {
	for i, first := range l.offsets[0] {
		for j, second := range l.offsets[1] {
			for m, third := range l.offsets[2] {
				visit(wave{frequency(i, l.n[0]), frequency(j, l.n[1]), frequency(m, l.n[2])}, first+second+third)
			}
		}
	}
}

// mirror negates the frequencies of the axes lo to hi−1. That of Nyquist is its own opposite.
func (l *lattice) mirror(k wave, lo, hi int) wave {
	for axis := lo; axis < hi; axis++ {
		if 2*k[axis] != l.n[axis] {
			k[axis] = -k[axis]
		}
	}
	return k
}

// leads reports whether the first frequency before the given axis that has a sign is positive.
func (l *lattice) leads(k wave, before int) bool {
	for axis, m := range k[:before] {
		if m != 0 && 2*m != l.n[axis] {
			return m > 0
		}
	}
	return false
}

// addQuads lists the slots of cos a·cos b, sin a·sin b, cos a·sin b and sin a·cos b,
// where b is a phase along the axis and a is one along the axes before it.
func (l *lattice) addQuads(axis int) {
	l.each(func(k wave, slot int) {
		if k[axis] > 0 && 2*k[axis] != l.n[axis] && l.leads(k, axis) {
			l.quads = append(l.quads, [4]int32{
				int32(slot), int32(l.slot(l.mirror(k, 0, axis+1))),
				int32(l.slot(l.mirror(k, axis, axis+1))), int32(l.slot(l.mirror(k, 0, axis))),
			})
		}
	})
	l.stages = append(l.stages, len(l.quads))
}

func (l *lattice) stage(i int) [][4]int32 {
	if i == 0 {
		return l.quads[:l.stages[0]]
	}
	return l.quads[l.stages[i-1]:l.stages[i]]
}

// forward sets s to the spectrum of x.
func (l *lattice) forward(env *vec.Env, s, x []float64) {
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

// inverse undoes forward, and destroys s.
func (l *lattice) inverse(env *vec.Env, x, s []float64) {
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

// blur returns the spectrum of the discrete heat kernel with the given width, in
// cells, along each axis. Unlike a truncated Gaussian it is positive in space.
func (l *lattice) blur(dst []float64, width [3]float64) {
	var factors [3][]float64
	for axis, n := range l.n {
		for m := range n {
			factors[axis] = append(factors[axis], math.Exp(max(-100, -width[axis]*width[axis]/2*fft.Periodic.Eigenvalue(m, n))))
		}
	}
	for i, first := range l.offsets[0] {
		for j, second := range l.offsets[1] {
			for m, third := range l.offsets[2] {
				dst[first+second+third] = factors[0][i] * factors[1][j] * factors[2][m]
			}
		}
	}
}

// convolve multiplies the spectrum of x by a kernel that is even along each axis.
func (l *lattice) convolve(env *vec.Env, x, kernel, spectrum []float64) {
	l.transform.Forward(env, spectrum, x)
	env.Mul(spectrum, spectrum, kernel)
	l.transform.Inverse(env, x, spectrum)
}
