package inspect

import (
	"errors"
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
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
	return d, s.probeDiagonal(d)
}

// OffersDiagonal reports whether the operator has a method for it.
func (s *Subject) OffersDiagonal() bool {
	_, ok := s.Operator.(diagonaler)
	return ok && !core.Inherits(s.Operator)
}

type diagonaler interface{ Diagonal(dst []float64) error }

func (s *Subject) offeredDiagonal(d []float64) error {
	offer, ok := s.Operator.(diagonaler)
	if !ok {
		return errors.ErrUnsupported
	}
	if err := s.Peers.Agree(offer.Diagonal(d)); err != nil {
		return fmt.Errorf("reading the diagonal: %w", err)
	}
	return core.Finite(s.Env, "the diagonal", d, s.Shape())
}

func (s *Subject) diagonalOfRows(d []float64) error {
	source, ok := s.Operator.(krylov.Sparse)
	if !ok || s.Peers != nil {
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

// Shape returns that of the whole grid, or nil.
func (s *Subject) Shape() []int {
	if s.Mesh == nil {
		return nil
	}
	return s.Mesh.Whole().Shape
}
