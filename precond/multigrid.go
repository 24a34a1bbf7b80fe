package precond

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/internal/family/multigrid"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/probe"
)

// MultigridSettings control [NewMultigrid].
type MultigridSettings struct {
	// Strength is the share of a row's largest negative entry from which a coupling
	// guides the coarsening. It is below 1, and the default is 0.24.
	Strength float64

	_ struct{} // literals must name their fields, so that more can be added
}

// Multigrid is one V-cycle of classical algebraic multigrid. Its iterations hardly
// depend on the contrast, the roughness or the walls, but it takes longer to set up,
// and more memory, than the families that use the FFT.
type Multigrid struct{ base }

// NewMultigrid builds the levels from the entries of a. The grid may be nil if a is
// a stored matrix or a stencil from package operators. Any other operator is probed,
// and must couple only cells that touch.
//
// The method suits matrices that are like diffusion, with mostly negative entries off a
// positive diagonal. They may be singular, with any number of islands; C is 0 on an
// empty row. If A is symmetric and definite, of either sign, C is symmetric and positive.
// If A is not symmetric, nor is C, and it goes with GMRES. Central differences of a fast
// flow get the cycle of an upwind scheme, and take the more iterations the more they oscillate.
//
// The error matches [ErrUnsuited] if the entries cannot be had, if the cycle diverges, or
// if the diagonal has both signs or a zero in a row that is not empty, unless A is a flow on a grid.
func NewMultigrid(a krylov.Operator, g *fdgrid.Grid, s *MultigridSettings) (*Multigrid, error) {
	counted, err := estimate.OnOptionalGrid(a, g)
	if err != nil {
		return nil, err
	}
	if s != nil && !(s.Strength >= 0 && s.Strength < 1) {
		return nil, fmt.Errorf("%w: Strength is %v; it must be at least 0 and below 1", check.ErrInvalid, s.Strength)
	}
	if f := stencil.Of(a); f != nil {
		return multigridFromFaces(f, 0, s)
	}
	row := stencil.RowsOf(a)
	if row == nil {
		if row, err = probeRows(counted, g); err != nil {
			return nil, err
		}
	}
	symmetric, err := estimate.Symmetric(counted)
	if err != nil {
		return nil, err
	}
	var m *Multigrid
	if source := multigrid.FromRows(a.Size(), row); symmetric {
		m, err = newMultigrid(source, a.Size(), true, s)
	} else {
		m, err = multigridForFlow(source, counted, g != nil, s)
	}
	if err != nil {
		return nil, err
	}
	m.products = counted.Products
	return m, nil
}

// multigridForFlow is [NewMultigrid] without symmetry. If the cycle of A itself does not
// damp errors it takes that of A upwinded, which may amplify a few, as GMRES removes them.
func multigridForFlow(source multigrid.Source, a krylov.Operator, onGrid bool, s *MultigridSettings) (*Multigrid, error) {
	build := func(source multigrid.Source, maxGrowth float64) (*Multigrid, error) {
		m, err := newMultigrid(source, a.Size(), false, s)
		if err != nil {
			return nil, err
		}
		return m, m.checkStable(a, maxGrowth)
	}
	m, err := build(source, 10)
	// An outflow wall can spoil the diagonal. With no grid, that more likely means no flow at all.
	if errors.Is(err, ErrUnsuited) && (onGrid || !errors.Is(err, multigrid.ErrDiagonal)) {
		return build(source.Upwinded(), 1e12)
	}
	return m, err
}

// checkStable refuses a cycle that blows up, as Gauss-Seidel may without symmetry.
// It takes a few steps e ← e − CAe from noise, which a useful cycle damps.
func (m *Multigrid) checkStable(a krylov.Operator, maxGrowth float64) error {
	const steps = 3
	e, correction := vec.Borrow(m.size), vec.Borrow(m.size)
	defer vec.Recycle(e, correction)
	vec.Rademacher(e, 0, 0)
	limit := maxGrowth * vec.Norm(e)
	for range steps {
		if err := estimate.Product(a, correction, e); err != nil {
			return err
		}
		if err := m.apply(correction, correction); err != nil {
			return err
		}
		if vec.AddScaled(e, -1, correction); !(vec.Norm(e) <= limit) {
			return fmt.Errorf("%w: multigrid's cycle diverges", ErrUnsuited)
		}
	}
	return nil
}

// multigridFromFaces is [NewMultigrid] for a stencil that took some products to read.
func multigridFromFaces(f *stencil.Faces, products int, s *MultigridSettings) (*Multigrid, error) {
	m, err := newMultigrid(multigrid.FromFaces(f), f.Size(), true, s)
	if err != nil {
		return nil, err
	}
	m.products = products
	return m, nil
}

func newMultigrid(source multigrid.Source, size int, symmetric bool, s *MultigridSettings) (*Multigrid, error) {
	s = cmp.Or(s, &MultigridSettings{})
	h, err := multigrid.New(source, symmetric, cmp.Or(s.Strength, multigrid.DefaultStrength))
	if errors.Is(err, multigrid.ErrDiagonal) {
		return nil, fmt.Errorf("%w: %w", ErrUnsuited, err)
	}
	if err != nil {
		return nil, err
	}
	m := &Multigrid{base{
		name: "multigrid", size: size,
		traits: krylov.Traits{Symmetric: symmetric, Positive: symmetric},
		apply:  infallible(h.Apply),
		details: func() string {
			return fmt.Sprintf("%d levels, operator complexity %.2f", h.Levels(), h.Complexity())
		},
	}}
	if !symmetric {
		m.transpose = infallible(h.ApplyTranspose)
	}
	return m, nil
}

// probeRows recovers the stencil of a function, as a star or else as a box.
func probeRows(a *estimate.Counted, g *fdgrid.Grid) (stencil.Rows, error) {
	if g == nil {
		return nil, fmt.Errorf("%w: multigrid needs a stored matrix, or a grid to probe the operator on", ErrUnsuited)
	}
	s, err := probe.RecoverStencil(a, g, nil)
	if errors.Is(err, probe.ErrNotLocal) && g.Dims() > 1 {
		s, err = probe.RecoverStencil(a, g, &probe.StencilSettings{Box: true})
	}
	if errors.Is(err, probe.ErrNotLocal) {
		return nil, fmt.Errorf("%w: multigrid needs a stencil: %w", ErrUnsuited, err)
	}
	if err != nil {
		return nil, err
	}
	return stencilRows(s, g.Shape()), nil
}

func stencilRows(s *probe.Stencil, shape []int) stencil.Rows {
	offsets := s.Offsets()
	coefficients := make([][]float64, len(offsets))
	for k, offset := range offsets {
		coefficients[k] = s.Coefficients(offset...)
	}
	return func(i int, visit func(column int, value float64)) {
		var cell [3]int
		for axis, rest := len(shape)-1, i; axis >= 0; axis-- {
			cell[axis], rest = rest%shape[axis], rest/shape[axis]
		}
		for k, offset := range offsets {
			j := 0
			for axis, n := range shape {
				at := cell[axis] + offset[axis]
				if at < 0 || at >= n {
					at = (at + n) % n
				}
				j = j*n + at
			}
			visit(j, coefficients[k][i])
		}
	}
}
