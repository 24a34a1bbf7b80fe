package inspect

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// Faces returns the whole operator as a diffusion, up to its sign, if that costs no product.
func (s *Subject) Faces() *stencil.Faces {
	kernel, _ := core.Ask[stencil.Kernel](s.Operator)
	if s.System() || s.entries != nil && !s.entriesOnMesh() {
		kernel = nil
	} else if s.entries != nil {
		kernel = s.entries.model
	}
	switch k := kernel.(type) {
	case *stencil.Faces:
		return k
	case stencil.Negated:
		return k.Faces
	}
	if s.medium != nil && s.medium.whole() {
		return s.medium.Faces
	}
	return nil
}

// entriesOnMesh is false if the entries are stored on no grid, or on another that they fit too.
func (s *Subject) entriesOnMesh() bool {
	return s.entries.Mesh != nil && slices.Equal(s.entries.Mesh.Shape, s.Mesh.Shape)
}

// Stored reports whether the operator is a matrix or a stencil of ours, or supplies its rows.
func (s *Subject) Stored() bool {
	a := s.Operator
	if s.Origin != nil {
		a = s.Origin.Operator
	}
	_, sparse := a.(krylov.Sparse)
	return sparse
}

// SmallStencil reports whether the operator is known to couple only cells that touch.
func (s *Subject) SmallStencil() bool {
	if s.entries != nil {
		return s.entries.Mesh != nil
	}
	return s.HasRows()
}

// HasRows reports whether [Subject.Rows] will cost no further product.
func (s *Subject) HasRows() bool {
	_, own := core.Ask[stencil.Kernel](s.Operator)
	return own || s.entries != nil
}

// Rows returns the entries of the operator: its own, or those that it supplies, or those
// of its stencil. The error matches [core.ErrUnsuited] if they cannot be had.
func (s *Subject) Rows() (stencil.Kernel, error) {
	if k, ok := core.Ask[stencil.Kernel](s.Operator); ok && s.entries == nil {
		return k, nil
	}
	e, err := s.Entries()
	if err != nil {
		return nil, err
	}
	return e.model, nil
}

// Entries returns those of a matrix, or those that the operator supplies, or else those of its
// stencil. It reads them only once. The error matches [core.ErrUnsuited] if they cannot be had.
func (s *Subject) Entries() (*Entries, error) {
	if s.entries == nil && s.unread == nil {
		e, err := s.readEntries()
		if err != nil && !errors.Is(err, core.ErrUnsuited) {
			return nil, err
		}
		if s.unread = err; err == nil {
			s.adopt(e)
		}
	}
	return s.entries, s.unread
}

func (s *Subject) readEntries() (*Entries, error) {
	// Probing reads one of our own stencils faster than its rows do.
	_, own := core.Ask[stencil.Kernel](s.Operator)
	if source, ok := s.Operator.(krylov.Sparse); ok && s.Peers == nil && (!own || s.Mesh == nil || s.System()) {
		r, err := s.suppliedRows(source)
		if err == nil {
			return fromSparse(s.Env, r, fromUser), nil
		} else if s.Mesh == nil || !errors.Is(err, core.ErrUnsuited) {
			return nil, err
		}
	}
	if s.System() {
		return nil, core.Unsuited("the entries of a system cannot be had without a stored matrix, or its rows")
	} else if s.Mesh == nil {
		return nil, core.Unsuited("its entries cannot be had without a stored matrix, or a grid to probe on")
	}
	p, err := s.probeStencil()
	if err != nil {
		return nil, err
	}
	if _, flow := core.Ask[*stencil.Directed](s.Operator); flow {
		return fromPoints(s.Env, p, s.Mesh, fromUs), nil
	}
	return fromPoints(s.Env, p, s.Mesh, fromProbes), nil
}

// adopt takes entries, and their grid if the user gave none or one that they do not fit.
func (s *Subject) adopt(e *Entries) {
	switch s.entries = e; {
	case e.Mesh == nil || s.System():
	case s.Mesh == nil:
		s.Mesh, s.Guessed, s.Notes = e.Mesh, true, append(s.Notes, fmt.Sprintf("its entries fit the grid %v", e.Mesh))
	case !slices.Equal(s.Mesh.Shape, e.Mesh.Shape) && !fitsShape(e.Kernel, s.Mesh):
		s.moveTo(e.Mesh)
	}
}

// moveTo replaces the user's mesh by one of another shape, with the same axes if it has those in another order.
func (s *Subject) moveTo(m *mesh.Mesh) {
	s.Notes = append(s.Notes, fmt.Sprintf("its entries fit the grid %v, not %v", m, s.Mesh))
	for _, other := range s.Mesh.Permutations() {
		if slices.Equal(other.Shape, m.Shape) {
			s.Mesh = other
			return
		}
	}
	s.Mesh, s.Guessed = m, true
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
	serial := *s.Env
	serial.Limit = 1
	r, err := stencil.Assemble(&serial, s.N, s.N, func(i int, visit func(column int, value float64)) {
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
	pattern := assemble(s.Env, s.N, s.N, func(i int, visit func(column int, value float64)) {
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
