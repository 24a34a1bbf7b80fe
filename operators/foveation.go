package operators

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// FoveationSettings are the optional parts of a [Foveation] operator.
type FoveationSettings struct {
	// Tolerance is the error allowed in the symbol, whose largest value is 1. It lies
	// between 1e-13 and 1; the default is 1e-12. The cost grows with its logarithm.
	Tolerance float64

	_ struct{} // literals must name their fields, so that more can be added
}

// Foveation is a Gaussian blur whose standard deviation w(x) varies over a periodic
// grid: the operator of §4.4 of the paper, with the symbol exp(−2π²w(x)²‖ξ‖²).
//
// It is applied as a blend of a few uniform blurs, by polynomial interpolation in
// log w. Each costs one transform, and the memory does not grow with their number.
type Foveation struct {
	grid     *fdgrid.Grid
	waves    *waves
	nodes    chebyshevNodes
	blurs    []multiplier // one for each node
	position []float64    // of each cell's log w in [−1, 1], never on a node
	norm     []float64    // makes each cell's shares add up to 1
	copies   *vec.Pool[[]float64]
}

// NewFoveation returns the blur with the given width w ≥ 0 at each cell, in the units
// of the grid's spacing. It keeps neither width nor the settings.
func NewFoveation(g *fdgrid.Grid, width []float64, s *FoveationSettings) (*Foveation, error) {
	w, err := newWaves(g)
	if err != nil {
		return nil, err
	}
	if err := checkCells("the width", width, g); err != nil {
		return nil, err
	}
	if err := checkNonNegative("the width", width, g); err != nil {
		return nil, err
	}
	if s == nil {
		s = &FoveationSettings{}
	}
	tolerance := cmp.Or(s.Tolerance, 1e-12)
	if !(tolerance >= 1e-13 && tolerance < 1) {
		return nil, fmt.Errorf("%w: the tolerance is %v, want 1e-13 to 1", check.ErrInvalid, tolerance)
	}
	widths, err := newWidthRange(width, w, tolerance)
	if err != nil {
		return nil, err
	}
	f := &Foveation{grid: g, waves: w, nodes: widths.nodes(tolerance), copies: vec.NewVectorPool(g.Size())}
	for _, node := range f.nodes.at {
		deviation := widths.width(node)
		f.blurs = append(f.blurs, w.newMultiplier(func(_, _ int, k float64) complex128 {
			return complex(gaussian(deviation*k), 0)
		}))
	}
	f.position, f.norm = vec.New(len(width)), vec.New(len(width))
	par.Range(len(width), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			f.position[i], f.norm[i] = f.nodes.locate(widths.position(width[i]))
		}
	})
	return f, nil
}

// PaperFoveaWidth returns the width of §4.4 of the paper, w = (a‖x − x₀‖² + b)^½,
// which is 0.003 at the centre x₀ of the grid and 0.012 at its corners, as
// fractions of the longest side.
func PaperFoveaWidth(g *fdgrid.Grid) ([]float64, error) {
	if err := check.Grid(g); err != nil {
		return nil, err
	}
	const centre, corner = 0.003, 0.012
	sides := g.Spacing()
	for a, n := range g.Shape() {
		sides[a] *= float64(n)
	}
	longest, radius := vec.MaxAbs(sides), vec.Norm(sides)/2
	return g.Sample(func(x []float64) float64 {
		var squared float64
		for a, side := range sides {
			offset := (x[a] - side/2) / radius
			squared += offset * offset
		}
		return longest * math.Sqrt(centre*centre+(corner*corner-centre*centre)*squared)
	}), nil
}

// Size returns the number of cells.
func (f *Foveation) Size() int { return len(f.position) }

// Grid returns the grid that the operator was built on.
func (f *Foveation) Grid() *fdgrid.Grid { return f.grid }

// Apply sets dst = Ax.
func (f *Foveation) Apply(dst, x []float64) error {
	return multiply(dst, x, f.Size(), f.copies, func(dst, x []float64) {
		work := f.waves.work.Get()
		defer f.waves.work.Put(work)
		f.waves.Forward(work.input, x)
		vec.Zero(dst)
		for node, blur := range f.blurs {
			f.waves.filter(work.field, blur, work)
			f.addShare(dst, node, work.field)
		}
	})
}

// ApplyTranspose sets dst = Aᵀx.
func (f *Foveation) ApplyTranspose(dst, x []float64) error {
	return multiply(dst, x, f.Size(), f.copies, func(dst, x []float64) {
		work := f.waves.work.Get()
		defer f.waves.work.Put(work)
		clear(work.sum)
		for node, blur := range f.blurs {
			vec.Zero(work.field)
			f.addShare(work.field, node, x)
			f.waves.gather(work.field, blur, work)
		}
		f.waves.Inverse(dst, work.sum)
	})
}

// MulVecTo sets dst = Ax or Aᵀx for gonum's linsolve, as [Elliptic.MulVecTo] does.
func (f *Foveation) MulVecTo(dst *mat.VecDense, trans bool, x mat.Vector) { mulVecTo(dst, f, trans, x) }

// Traits reports that A is symmetric and positive if the width is constant.
func (f *Foveation) Traits() krylov.Traits {
	uniform := len(f.blurs) == 1
	return krylov.Traits{Symmetric: uniform, Positive: uniform}
}

// addShare adds to dst the product of x with a node's Lagrange polynomial.
func (f *Foveation) addShare(dst []float64, node int, x []float64) {
	at, weight := f.nodes.at[node], f.nodes.weight[node]
	par.Range(len(dst), func(lo, hi int) {
		out, in, norm := dst[lo:hi], x[lo:hi], f.norm[lo:hi]
		for i, position := range f.position[lo:hi] {
			out[i] += weight * norm[i] / (position - at) * in[i]
		}
	})
}
