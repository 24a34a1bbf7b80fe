package estimate

import (
	"errors"
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Diagonal returns the diagonal of a: its own, if it offers one, or else one
// found by probing. The shape of the grid may be nil.
func Diagonal(a *Counted, shape []int) ([]float64, error) {
	d := vec.New(a.Size())
	if offer, ok := a.Operator.(interface{ Diagonal(dst []float64) error }); ok {
		switch err := offer.Diagonal(d); {
		case err == nil:
			return d, check.Finite("the diagonal", d, shape)
		case !errors.Is(err, errors.ErrUnsupported):
			return nil, fmt.Errorf("reading the diagonal: %w", err)
		}
	}
	if shape == nil {
		return d, diagonalByResidues(d, a)
	}
	for i := range d {
		d[i] = 1
	}
	colour, colours := checkerboard(shape)
	return d, probeColours(d, a, d, colours, func(i int) int { return int(colour[i]) })
}

// checkerboard colours the cells so that no two that touch, even at a corner or
// around a periodic axis, are alike.
func checkerboard(shape []int) (colour []uint8, colours int) {
	colour, colours = []uint8{0}, 1
	for _, n := range shape {
		count := min(n, 2+n%2)
		grown := make([]uint8, 0, len(colour)*n)
		for _, c := range colour {
			for i := range n - 1 {
				grown = append(grown, c*uint8(count)+uint8(i%2))
			}
			grown = append(grown, c*uint8(count)+uint8(count-1))
		}
		colour, colours = grown, colours*count
	}
	return colour, colours
}

// probeColours sets dᵢ = (Au)ᵢ/uᵢ, where u has the amplitudes on the colour of i and
// is 0 elsewhere. That is exact if A couples no two entries of one colour. d may
// be the amplitudes.
func probeColours(d []float64, a *Counted, amplitudes []float64, colours int, colour func(i int) int) error {
	u, v := vec.New(len(d)), vec.New(len(d))
	for c := range colours {
		for i := range u {
			if u[i] = 0; colour(i) == c {
				u[i] = amplitudes[i]
			}
		}
		if err := Product(a, v, u); err != nil {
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

// diagonalByResidues colours the indices modulo one prime after another. The
// amplitudes are random, so an estimate that comes twice is free of couplings.
// An entry for which none does gets the mean of its estimates.
func diagonalByResidues(d []float64, a *Counted) error {
	primes := []int{17, 19, 23, 29, 31, 37, 41, 43}
	n := len(d)
	if total := 240; n <= total { // Unit vectors cost no more than all the primes.
		vec.Affine(d, 0, d, 1)
		return probeColours(d, a, d, n, func(i int) int { return i })
	}
	var estimates [][]float64
	settled, open := make([]bool, n), n
	for round := 0; round < len(primes) && open > 0; round++ {
		e := vec.New(n)
		vec.Gaussian(e, 0, uint64(round))
		for i, v := range e {
			e[i] = v + math.Copysign(4, v)
		}
		if err := probeColours(e, a, e, primes[round], func(i int) int { return i % primes[round] }); err != nil {
			return err
		}
		for i, v := range e {
			if settled[i] {
				continue
			}
			d[i] += (v - d[i]) / float64(round+1)
			for _, earlier := range estimates {
				if !settled[i] && math.Abs(earlier[i]-v) <= 1e-12*math.Abs(v) {
					d[i], settled[i] = v, true
					open--
				}
			}
		}
		estimates = append(estimates, e)
	}
	return nil
}
