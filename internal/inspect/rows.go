package inspect

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// Faces returns the whole operator as a diffusion, up to its sign, if that costs no product.
func (s *Subject) Faces() *stencil.Faces {
	if f, ok := core.Ask[*stencil.Faces](s.Operator); ok {
		return f
	}
	if s.medium != nil && s.medium.whole() {
		return s.medium.Faces
	}
	return nil
}

// OffersRows reports whether the operator claims to have its entries.
func (s *Subject) OffersRows() bool {
	_, ok := s.Operator.(krylov.Sparse)
	return ok
}

// Rows returns the entries of the operator: its own, or those that it supplies, or those
// of its stencil. The error matches [core.ErrUnsuited] if they cannot be had.
func (s *Subject) Rows() (stencil.Kernel, error) {
	if k, ok := core.Ask[stencil.Kernel](s.Operator); ok {
		return k, nil
	}
	if s.points != nil {
		return s.points, nil
	}
	if source, ok := s.Operator.(krylov.Sparse); ok {
		if r, err := s.suppliedRows(source); s.Mesh == nil || !errors.Is(err, core.ErrUnsuited) {
			return r, err
		}
	}
	if s.Mesh == nil {
		return nil, core.Unsuited("its entries cannot be had without a stored matrix, or a grid to probe on")
	}
	p, err := s.localStencil(star)
	if errors.Is(err, ErrBeyondStencil) {
		return nil, core.Unsuited("it has no stencil: %w", err)
	}
	return p, err
}

// How closely rows must match a product: as they are supplied, and as probes read them.
const (
	suppliedTolerance = 1e-12
	probedTolerance   = localTolerance
)

// suppliedRows trusts no row until a product confirms it, as a type may inherit its rows
// and have an Apply of its own.
func (s *Subject) suppliedRows(source krylov.Sparse) (*stencil.Sparse, error) {
	r, err := s.copyRows(source)
	if err != nil {
		return nil, core.Unsuited("its rows cannot be read: %v", err)
	}
	u, v := s.Borrow(s.N), s.Borrow(s.N)
	defer s.Return(u, v)
	s.Gaussian(u, 0, 0)
	if err := s.Probe(v, u); err != nil || s.matches(r, u, v, suppliedTolerance) {
		return r, err
	}
	if r, err = s.probePattern(r); err == nil && !s.matches(r, u, v, probedTolerance) {
		err = core.Unsuited("its products reach beyond the rows that it supplies")
	}
	return r, err
}

func (s *Subject) copyRows(source krylov.Sparse) (*stencil.Sparse, error) {
	var failure error
	r, err := stencil.Assemble(s.Env, s.N, s.N, func(i int, visit func(column int, value float64)) {
		defer func() {
			if cause := recover(); cause != nil { // an embedded matrix may have fewer rows
				failure = fmt.Errorf("row %d: %v", i, cause)
			}
		}()
		if failure == nil {
			source.DoRowNonZero(i, func(_, j int, v float64) { visit(j, v) })
		}
	})
	if err := cmp.Or(failure, err); err != nil {
		return nil, err
	}
	return r, r.CheckFinite(s.Env)
}

// matches reports whether Ru = v, row by row and relative to the size of each.
func (s *Subject) matches(r *stencil.Sparse, u, v []float64, tolerance float64) bool {
	return s.SumRange(s.N, func(lo, hi int) (misses float64) {
		for i := lo; i < hi; i++ {
			misfit, allowed := v[i], 0.0
			r.Row(i, func(j int, value float64) { misfit, allowed = misfit-value*u[j], allowed+tolerance*math.Abs(value) })
			if !(math.Abs(misfit) <= allowed) {
				misses++
			}
		}
		return misses
	}) == 0
}

// maxColours bounds the products that reading a pattern may take.
const maxColours = 256

// probePattern reads the operator's entries on the diagonal and in the pattern of r. Columns
// that share no row share a probe: Curtis, Powell and Reid, J. Inst. Math. Appl. 13, 1974.
func (s *Subject) probePattern(r *stencil.Sparse) (*stencil.Sparse, error) {
	pattern, _ := stencil.Assemble(s.Env, s.N, len(r.Values)+s.N, func(i int, visit func(column int, value float64)) {
		visit(i, 1)
		r.Row(i, func(j int, _ float64) { visit(j, 1) })
	})
	colour, colours, rowsOf := make([]uint8, s.N), 0, pattern.Transpose()
	for j := range colour {
		s.Poll()
		var taken [maxColours]bool
		rowsOf.Row(j, func(i int, _ float64) {
			pattern.Row(i, func(k int, _ float64) { taken[colour[k]] = taken[colour[k]] || k < j })
		})
		free := slices.Index(taken[:], false)
		if free < 0 {
			return nil, core.Unsuited("its rows disagree with its products, and are too long to probe")
		}
		colour[j], colours = uint8(free), max(colours, free+1)
	}
	u, v := s.Borrow(s.N), s.Borrow(s.N)
	defer s.Return(u, v)
	for c := range colours {
		for j := range u {
			if u[j] = 0; int(colour[j]) == c {
				u[j] = 1
			}
		}
		if err := s.Probe(v, u); err != nil {
			return nil, err
		}
		for i, value := range v {
			for k := pattern.Start[i]; k < pattern.Start[i+1]; k++ {
				if u[pattern.Columns[k]] == 1 {
					pattern.Values[k] = value
				}
			}
		}
	}
	return pattern, nil
}
