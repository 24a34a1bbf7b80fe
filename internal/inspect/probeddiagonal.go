package inspect

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// agreement is the relative difference up to which one estimate of an entry confirms another.
const agreement = 0.2

func agree(a, b float64) bool { return math.Abs(a-b) <= agreement*max(math.Abs(a), math.Abs(b)) }

// probeDiagonal reads the diagonal off products. If further ones do not confirm it, as for a dense
// operator, it gives way to a constant of the operator's size.
func (s *Subject) probeDiagonal(d []float64) (err error) {
	confirmed := true
	switch {
	case len(s.record.white) > 1 && s.Isolated(s.record.white[0], s.record.white[1]) == 1:
		floats.DivTo(d, s.record.white[0].V, s.record.white[0].U)
	case s.Mesh != nil && !s.System():
		confirmed, err = diagonalByColours(d, s)
	case len(d) <= unitProbes(s.Thrifty):
		s.Affine(d, 0, d, 1)
		err = probeColours(d, s, d, len(d), func(i int) int { return i })
	default:
		confirmed, err = diagonalByResidues(d, s)
	}
	if confirmed || err != nil {
		return err
	}
	white, err := s.Noise(0)
	if err == nil {
		s.Affine(d, 0, white.U, math.Copysign(s.rms(white.V), s.Dot(white.U, white.V)))
	}
	return err
}

// diagonalByColours probes a checkerboard, and then its first colour again with random signs.
func diagonalByColours(d []float64, s *Subject) (confirmed bool, err error) {
	colour, colours := checkerboard(s.Mesh)
	colourOf, again := func(i int) int { return int(colour[i]) }, vec.New(len(d))
	s.Affine(d, 0, d, 1)
	s.Signs(again, -2)
	if err := cmp.Or(probeColours(d, s, d, colours, colourOf), probeColours(again, s, again, 1, colourOf)); err != nil {
		return false, err
	}
	balance := 0
	for i, c := range colour {
		if c == 0 && agree(d[i], again[i]) {
			balance++
		} else if c == 0 {
			balance--
		}
	}
	return peers.Total(s.Peers, balance) > 0, nil
}

// unitProbes is the size up to which unit vectors cost no more than the primes would.
func unitProbes(thrifty bool) int {
	if thrifty {
		return 17 + 19
	}
	return 240
}

// checkerboard colours the cells so that no two that touch, even at a corner or
// around a periodic axis, are alike.
func checkerboard(m *mesh.Mesh) (colour []uint8, colours int) {
	colour, colours = []uint8{0}, 1
	for a, n := range m.Whole().Shape {
		count := min(n, 2+n%2)
		grown := make([]uint8, 0, len(colour)*n)
		for _, c := range colour {
			for i := range n - 1 {
				grown = append(grown, c*uint8(count)+uint8(i%2))
			}
			grown = append(grown, c*uint8(count)+uint8(count-1))
		}
		if colour, colours = grown, colours*count; a == 0 {
			colour = colour[m.Planes.Offset():][:m.Shape[0]]
		}
	}
	return colour, colours
}

// probeColours sets dᵢ = (Au)ᵢ/uᵢ, where u has the amplitudes on the colour of i and
// is 0 elsewhere. That is exact if A couples no two entries of one colour. d may
// be the amplitudes.
func probeColours(d []float64, s *Subject, amplitudes []float64, colours int, colour func(i int) int) error {
	u, v := vec.New(len(d)), vec.New(len(d))
	for c := range colours {
		for i := range u {
			if u[i] = 0; colour(i) == c {
				u[i] = amplitudes[i]
			}
		}
		if err := s.Probe(v, u); err != nil {
			return err
		}
		for i := range u {
			if u[i] != 0 {
				d[i] = v[i] / u[i]
			}
		}
	}
	return nil
}

// diagonalByResidues colours the indices modulo one prime after another. The amplitudes are random, so
// an estimate that comes twice is free of couplings. Failing that, an entry takes the mean of
// the two that agree best, or if none do, the largest size of any, with the sign of most rows.
func diagonalByResidues(d []float64, s *Subject) (confirmed bool, err error) {
	n := len(d)
	var estimates [][]float64
	doubt := slices.Repeat([]float64{math.Inf(1)}, n) // the relative difference of those two
	count := func(limit float64) int { return floats.Count(func(v float64) bool { return v > limit }, doubt) }
	for round, prime := range []int{17, 19, 23, 29, 31, 37, 41, 43} {
		e := vec.New(n)
		s.Gaussian(e, 0, uint64(round))
		for i, v := range e {
			e[i] = v + math.Copysign(4, v)
		}
		if err := probeColours(e, s, e, prime, func(i int) int { return i % prime }); err != nil {
			return false, err
		}
		for _, earlier := range estimates {
			for i, v := range e {
				if difference := math.Abs(earlier[i]-v) / max(math.Abs(earlier[i]), math.Abs(v), math.SmallestNonzeroFloat64); difference < doubt[i] {
					d[i], doubt[i] = v+(earlier[i]-v)/2, difference
				}
			}
		}
		estimates = append(estimates, e)
		if open := count(agreement); round == 2 && 2*open > n {
			return false, nil
		} else if count(1e-12) == 0 || s.Thrifty && 20*open < n {
			break
		}
	}
	sign := float64(n - 2*floats.Count(math.Signbit, d))
	for i := range d {
		for k := 0; doubt[i] > agreement && k < len(estimates); k++ {
			d[i] = math.Copysign(max(math.Abs(d[i]), math.Abs(estimates[k][i])), sign)
		}
	}
	return true, nil
}
