package inspect

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// Diagonal returns the diagonal of the operator: its own, if it offers that or its rows,
// or else one found by probing.
func (s *Subject) Diagonal() ([]float64, error) {
	d := s.Borrow(s.N)
	if k, ok := core.Ask[stencil.Kernel](s.Operator); ok {
		k.Diagonal(s.Env, d)
		return d, nil
	}
	s.Zero(d)
	sources := []func(d []float64) error{s.offeredDiagonal, s.diagonalOfRows}
	if core.Inherits(s.Operator) { // A diagonal cannot be checked, and an inherited one may not be that of the products. Rows can.
		slices.Reverse(sources)
	}
	for _, source := range sources {
		if err := source(d); !errors.Is(err, errors.ErrUnsupported) {
			return d, err
		}
	}
	s.Zero(d) // of whatever an operator wrote before it declined
	if s.Mesh == nil {
		return d, diagonalByResidues(d, s)
	}
	s.Affine(d, 0, d, 1)
	colour, colours := checkerboard(s.Mesh.Shape)
	return d, probeColours(d, s, d, colours, func(i int) int { return int(colour[i]) })
}

func (s *Subject) offeredDiagonal(d []float64) error {
	offer, ok := s.Operator.(interface{ Diagonal(dst []float64) error })
	if !ok {
		return errors.ErrUnsupported
	}
	if err := offer.Diagonal(d); err != nil {
		return fmt.Errorf("reading the diagonal: %w", err)
	}
	return core.Finite(s.Env, "the diagonal", d, s.Shape())
}

func (s *Subject) diagonalOfRows(d []float64) error {
	source, ok := s.Operator.(krylov.Sparse)
	if !ok {
		return errors.ErrUnsupported
	}
	r, err := s.suppliedRows(source)
	if errors.Is(err, core.ErrUnsuited) {
		return errors.ErrUnsupported
	} else if err == nil {
		r.Diagonal(s.Env, d)
	}
	return err
}

// Shape returns that of the grid, or nil.
func (s *Subject) Shape() []int {
	if s.Mesh == nil {
		return nil
	}
	return s.Mesh.Shape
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

// diagonalByResidues colours the indices modulo one prime after another. The
// amplitudes are random, so an estimate that comes twice is free of couplings.
// An entry for which none does gets the mean of its estimates.
func diagonalByResidues(d []float64, s *Subject) error {
	primes := []int{17, 19, 23, 29, 31, 37, 41, 43}
	n := len(d)
	if total := 240; n <= total { // Unit vectors cost no more than all the primes.
		s.Affine(d, 0, d, 1)
		return probeColours(d, s, d, n, func(i int) int { return i })
	}
	var estimates [][]float64
	settled, open := make([]bool, n), n
	for round := 0; round < len(primes) && open > 0; round++ {
		e := vec.New(n)
		s.Gaussian(e, 0, uint64(round))
		for i, v := range e {
			e[i] = v + math.Copysign(4, v)
		}
		if err := probeColours(e, s, e, primes[round], func(i int) int { return i % primes[round] }); err != nil {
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
