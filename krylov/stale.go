package krylov

import "github.com/matprobe/matprobe/internal/core"

// forgetStaleForm drops a null space that only C vouches for, if A has changed since and lost
// it. The residual cannot show that, as it is measured after the projections.
func (s *solve) forgetStaleForm() error {
	if !s.hearsay {
		return nil
	}
	null, noise, image := s.Borrow(s.n), s.Borrow(s.n), s.Borrow(s.n)
	defer s.Return(null, noise, image)
	s.Gaussian(noise, shadowSeed, 1)
	s.Copy(null, noise)
	if err := s.project(null); err != nil {
		return err
	}
	s.SubtractFrom(null, noise, 0)
	s.Mul(noise, noise, null) // so that it has the size of the null vector on each island
	if err := s.Ended(); err != nil {
		return err
	}
	for _, pair := range [][2][]float64{{image, noise}, {noise, null}} {
		if err := s.mapA.Apply(pair[0], pair[1]); err != nil {
			return foreign("applying the operator", err)
		}
	}
	rounding := 1e-11
	if _, stored := s.a.(Sparse); stored {
		rounding = 1e-4 // its entries may have only 6 digits
	}
	limit := max(rounding, 10*s.defect()) * s.Norm(image)
	s.Copy(null, image)
	if err := s.projectOnRange(null); err != nil {
		return err
	}
	if s.Norm(noise) > limit || s.SubtractFrom(null, image, 0) > limit {
		s.form, s.null = &core.Form{}, nil
	}
	return nil
}
