package matrixfree

import (
	"math"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/matprobe/matprobe/operators"
)

// helmholtz is −Δ − (1 + 0.2i)·k², with 8 wavelengths along a side and a speed that varies by a fifth.
func helmholtz(side int, seed uint64) Instance {
	g := square(side)
	slowness, stencil := smooth(g, 1.2, 0.1, seed), laplacian(g)
	parts := [2][]float64{make([]float64, g.Size()), make([]float64, g.Size())}
	return Instance{Grid: g, A: must(operators.FromComplexFunc(g.Size(), func(dst, x []complex128) {
		stencil(parts[0], cmplxs.Real(parts[0], x))
		stencil(parts[1], cmplxs.Imag(parts[1], x))
		for i, s := range slowness {
			k := 2 * math.Pi * 8 * s / 1.1
			dst[i] = complex(parts[0][i], parts[1][i]) - complex(k*k, 0.2*k*k)*x[i]
		}
	}, nil))}
}

// elasticity is that of a periodic image of two phases at contrast 10, with a slight shift.
func elasticity(poisson float64) func(int, uint64) Instance {
	return func(side int, seed uint64) Instance {
		g := square(side)
		solid := NewSolid(side, side, TwoPhase(g, 0.05, 10, 1, seed), poisson)
		return Instance{A: must(operators.FromFunc(2*g.Size(), sum(solid.Apply, scaled(1e-4)), nil)), Grid: g, Components: 2}
	}
}

// A Solid is a periodic sheet in plane strain. Each cell is a bilinear unit square, and has
// the two displacements of its first corner side by side.
type Solid struct {
	rows, columns int
	young         []float64
	// Element is the stiffness of a cell whose modulus is 1, in the order of [Solid.Unknowns].
	Element [8][8]float64
}

// NewSolid returns the solid with a Young's modulus for each cell.
func NewSolid(rows, columns int, young []float64, poisson float64) *Solid {
	s := &Solid{rows: rows, columns: columns, young: young}
	mu := 0.5 / (1 + poisson)
	lambda := 2 * mu * poisson / (1 - 2*poisson)
	// slopes returns ∫ ∂ₚNₐ·∂_qN_b over the square.
	slopes := func(a, p, b, q int) float64 {
		side := func(corner, axis int) float64 { return float64(2*(corner>>(1-axis)&1) - 1) }
		if p == q {
			return side(a, p) * side(b, q) * (3 + side(a, 1-p)*side(b, 1-p)) / 12
		}
		return side(a, p) * side(b, q) / 4
	}
	for i := range s.Element {
		for j := range s.Element {
			a, p, b, q := i/2, i%2, j/2, j%2
			if s.Element[i][j] = lambda*slopes(a, p, b, q) + mu*slopes(a, q, b, p); p == q {
				s.Element[i][j] += mu * (slopes(a, 0, b, 0) + slopes(a, 1, b, 1))
			}
		}
	}
	return s
}

// Unknowns returns those of a cell's corners (0, 0), (0, 1), (1, 0) and (1, 1).
func (s *Solid) Unknowns(cell int) (unknowns [8]int) {
	for i := range unknowns {
		row, column := (cell/s.columns+i/4)%s.rows, (cell%s.columns+i/2%2)%s.columns
		unknowns[i] = 2*(row*s.columns+column) + i%2
	}
	return unknowns
}

// Apply sets dst to the forces of the displacements x. The two must not overlap.
func (s *Solid) Apply(dst, x []float64) {
	clear(dst)
	for cell, modulus := range s.young {
		unknowns := s.Unknowns(cell)
		for i, to := range unknowns {
			force := 0.0
			for j, from := range unknowns {
				force += s.Element[i][j] * x[from]
			}
			dst[to] += modulus * force
		}
	}
}
