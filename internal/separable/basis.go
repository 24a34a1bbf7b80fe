package separable

import (
	"math"

	"github.com/matprobe/matprobe/internal/fft"
	"github.com/matprobe/matprobe/internal/par"
	"github.com/matprobe/matprobe/internal/vec"
)

// A Basis is a layout with its multiplier G.
type Basis struct {
	Layout
	// Filter sets dst = Gx. The two may be the same vector. G is symmetric.
	Filter func(dst, x []float64)
}

// An Offer is embedded in an exported basis, so that the other packages of this
// module can reach the [Basis] without making it part of the public API.
type Offer struct{ basis *Basis }

// NewOffer returns the offer of b.
func NewOffer(b *Basis) Offer { return Offer{b} }

func (o Offer) offeredBasis() *Basis { return o.basis }

// Of returns the basis on offer.
func Of(offer interface{ offeredBasis() *Basis }) *Basis { return offer.offeredBasis() }

// Power returns the filter that multiplies by a power of the symbol of a
// periodic Laplacian. Any power but the zeroth is 0 where the symbol is.
func Power(l fft.Laplacian, exponent float64) func(dst, x []float64) {
	switch exponent {
	case 0:
		return vec.Copy
	case -1:
		return fft.NewGreen(l, fft.GreenOptions{}).Apply
	}
	plan := fft.NewPlan(l.Shape)
	gain := halfSymbol(l)
	par.Range(len(gain), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if gain[i] != 0 {
				gain[i] = math.Pow(gain[i], exponent)
			}
		}
	})
	spectra := vec.NewPool(func() []complex128 { return make([]complex128, len(gain)) })
	return func(dst, x []float64) {
		s := spectra.Get()
		defer spectra.Put(s)
		plan.Forward(s, x)
		par.Range(len(s), func(lo, hi int) {
			for i := lo; i < hi; i++ {
				s[i] = complex(gain[i]*real(s[i]), gain[i]*imag(s[i]))
			}
		})
		plan.Inverse(dst, s)
	}
}

// halfSymbol returns the symbol of l in the order of a spectrum.
func halfSymbol(l fft.Laplacian) []float64 {
	symbol := []float64{l.Shift}
	for axis, n := range l.Shape {
		along := make([]float64, n)
		if axis == len(l.Shape)-1 {
			along = along[:n/2+1]
		}
		for k := range along {
			s := 2 * math.Sin(math.Pi*float64(k)/float64(n))
			along[k] = l.Weight[axis] * s * s
		}
		grown := make([]float64, 0, len(symbol)*len(along))
		for _, s := range symbol {
			for _, t := range along {
				grown = append(grown, s+t)
			}
		}
		symbol = grown
	}
	return symbol
}
