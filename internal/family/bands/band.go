package bands

import (
	"github.com/matprobe/matprobe/internal/family/lattice"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A band is one term g·d·g, on a coarse grid.
type band struct {
	*coarseGrid
	octave float64   // of its ring
	wedges int       // in its ring
	window []float64 // g, by slot
	field  []float64 // d, by cell
	// uu, uv and vv are the products of the probes and the responses in the window, by cell.
	uu, uv, vv []float64
}

func (c *coarseGrid) fineSlot(i int) int {
	if c.fine == nil {
		return i
	}
	return int(c.fine[i])
}

// restrict sets dst to the window times a fine spectrum. It may be the window itself.
func (b *band) restrict(env *vec.Env, dst, spectrum []float64) {
	if b.fine == nil {
		env.Mul(dst, b.window, spectrum)
		return
	}
	env.Range(len(dst), func(lo, hi int) {
		dst, window := dst[lo:hi], b.window[lo:hi]
		for i, slot := range b.fine[lo:hi] {
			dst[i] = window[i] * spectrum[max(slot, 0)]
		}
	})
}

// analyse sets w.Field to the part of a fine spectrum in the window.
func (b *band) analyse(env *vec.Env, w lattice.Buffers, spectrum []float64) {
	b.restrict(env, w.Spectrum, spectrum)
	b.Inverse(env, w.Field, w.Spectrum)
}

// synthesise is the transpose of analyse, and adds to the fine spectrum.
func (b *band) synthesise(env *vec.Env, spectrum []float64, w lattice.Buffers) {
	b.Forward(env, w.Spectrum, w.Field)
	if b.fine == nil {
		env.MulAdd(spectrum, b.window, w.Spectrum)
		return
	}
	env.Range(len(b.fine), func(lo, hi int) {
		coarse, window := w.Spectrum[lo:hi], b.window[lo:hi]
		for i, slot := range b.fine[lo:hi] {
			if slot >= 0 {
				spectrum[slot] += window[i] * coarse[i]
			}
		}
	})
}

// An Inverse is a fitted C. It is safe for concurrent use.
type Inverse struct {
	// Order is the growth of the mean symbol with the frequency, as an exponent.
	Order float64
	// Rings is the number of rings, and Bands that of their wedges in all.
	Rings, Bands int
	// Cost is the number of cells that a product transforms there and back, over that of the grid.
	Cost float64

	grid    *lattice.Lattice
	bands   []*band
	spectra *vec.Pool[[2][]float64]
}

// Apply sets dst = Cx. The two may be the same vector.
func (c *Inverse) Apply(env *vec.Env, dst, x []float64) {
	spectra := c.spectra.Get()
	defer c.spectra.Put(spectra)
	in, out := spectra[0], spectra[1]
	c.grid.Forward(env, in, x)
	env.Zero(out)
	for _, b := range c.bands {
		w := b.Work.Get()
		b.analyse(env, w, in)
		env.Mul(w.Field, w.Field, b.field)
		b.synthesise(env, out, w)
		b.Work.Put(w)
	}
	c.grid.Inverse(env, dst, out)
}
