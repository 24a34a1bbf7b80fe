package symbol

import (
	"fmt"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// A Discrete is the whole symbol a(x, ξ) of an operator on a periodic grid of n
// cells, as a table of n² values (§3.1 and §3.2 of the paper). It is for study and
// for checks: the grid has at most 4096 cells.
//
// Cell i of an axis with m cells lies at x = i/m, whatever the spacing, and ξ runs
// over the whole numbers from −⌊m/2⌋ to ⌊(m−1)/2⌋. Where cells or frequencies are
// numbered, it is in C order, with ξ at the index ξ mod m as in an FFT.
//
// A Discrete never changes once made, and is safe for concurrent use.
type Discrete struct {
	torus
	values []complex128 // a(·, ξ) for each ξ in turn
}

// NewDiscrete tabulates the symbol a, which must not keep or change its arguments.
func NewDiscrete(g *fdgrid.Grid, a func(x, xi []float64) complex128) (*Discrete, error) {
	if err := core.NotNil("the symbol", a); err != nil {
		return nil, err
	}
	t, err := newTorus(g)
	if err != nil {
		return nil, err
	}
	d, x, xi := t.newDiscrete(), make([]float64, g.Dims()), make([]float64, g.Dims())
	for k := range t.n {
		for i := range t.n {
			for axis, m := range t.shape {
				x[axis], xi[axis] = float64(t.index[i][axis])/float64(m), float64((t.index[k][axis]+m/2)%m-m/2)
			}
			d.column(k)[i] = a(x, xi)
		}
	}
	return d.finite()
}

// FromOperator returns the symbol of a real operator, from n products. Any
// operator, preconditioner or fit of this module will do.
func FromOperator(g *fdgrid.Grid, a interface{ Apply(dst, x []float64) error }) (*Discrete, error) {
	if err := core.NotNil("the operator", a); err != nil {
		return nil, err
	}
	t, err := newTorus(g)
	if err != nil {
		return nil, err
	}
	if sized, ok := a.(krylov.Operator); ok && sized.Size() != t.n {
		return nil, fmt.Errorf("%w: the operator has size %d, but the %v grid has %d cells", core.ErrShape, sized.Size(), g, t.n)
	}
	m, unit, product := mat.NewCDense(t.n, t.n, nil), vec.New(t.n), vec.New(t.n)
	for j := range t.n {
		clear(unit)
		unit[j] = 1
		if err := a.Apply(product, unit); err != nil {
			return nil, fmt.Errorf("applying the operator: %w", err)
		}
		for i, v := range product {
			m.Set(i, j, complex(v, 0))
		}
	}
	return FromMatrix(g, m)
}

// FromMatrix returns the symbol of a matrix that acts on values at the cells. It
// undoes [Discrete.Matrix].
func FromMatrix(g *fdgrid.Grid, m mat.CMatrix) (*Discrete, error) {
	t, err := torusOfMatrix(g, m)
	if err != nil {
		return nil, err
	}
	// a(x, ξ) = exp(−2πi ξ·x) Σ_y M(x, y) exp(2πi ξ·y).
	d, row := t.newDiscrete(), make([]complex128, t.n)
	for i := range t.n {
		for j := range row {
			row[j] = m.At(i, j)
		}
		t.synthesise(row)
		for k, v := range row {
			d.column(k)[i] = v * cmplx.Conj(t.wave(i, k))
		}
	}
	return d.finite()
}

// FromFourierMatrix returns the symbol of a matrix that acts on Fourier
// coefficients. It undoes [Discrete.FourierMatrix].
func FromFourierMatrix(g *fdgrid.Grid, m mat.CMatrix) (*Discrete, error) {
	t, err := torusOfMatrix(g, m)
	if err != nil {
		return nil, err
	}
	return t.fromFourierMatrix(m).finite()
}

// fromFourierMatrix uses â(j, ξ) = A(j+ξ, ξ).
func (t torus) fromFourierMatrix(m mat.CMatrix) *Discrete {
	d := t.newDiscrete()
	for k := range t.n {
		column := d.column(k)
		for j := range column {
			column[j] = m.At(t.add(j, k), k)
		}
		t.synthesise(column)
	}
	return d
}

// Size returns the number n of cells.
func (d *Discrete) Size() int { return d.n }

// At returns a(x, ξ) at a cell and a frequency, each with one entry per axis. Both
// wrap around.
func (d *Discrete) At(cell, xi []int) (complex128, error) {
	if err := d.check(); err != nil {
		return 0, err
	}
	if len(cell) != len(d.shape) || len(xi) != len(d.shape) {
		return 0, fmt.Errorf("%w: cell %v and frequency %v on a %s grid", core.ErrShape, cell, xi, core.Shape(d.shape))
	}
	return d.column(d.number(xi))[d.number(cell)], nil
}

// Matrix returns the matrix that acts on values at the cells.
func (d *Discrete) Matrix() *mat.CDense {
	if d.check() != nil {
		return &mat.CDense{}
	}
	entries := make([]complex128, d.n*d.n)
	for i := range d.n {
		row := entries[i*d.n:][:d.n]
		for k := range row {
			row[k] = d.column(k)[i] * d.wave(i, k)
		}
		d.analyse(row)
	}
	return mat.NewCDense(d.n, d.n, entries)
}

// FourierMatrix returns the matrix that acts on Fourier coefficients. Its entry
// (η, ξ) is â(η−ξ, ξ), where â(·, ξ) are the Fourier coefficients of a(·, ξ).
func (d *Discrete) FourierMatrix() *mat.CDense {
	if d.check() != nil {
		return &mat.CDense{}
	}
	m, compact := mat.NewCDense(d.n, d.n, nil), make([]complex128, d.n)
	for k := range d.n {
		copy(compact, d.column(k))
		d.analyse(compact)
		for j, v := range compact {
			m.Set(d.add(j, k), k, v)
		}
	}
	return m
}

func (t torus) newDiscrete() *Discrete { return &Discrete{t, make([]complex128, t.n*t.n)} }

func (d *Discrete) column(k int) []complex128 { return d.values[k*d.n:][:d.n] }

// finite returns d, or an error if it holds a NaN or an infinity.
func (d *Discrete) finite() (*Discrete, error) {
	for i, v := range d.values {
		if !vec.IsFinite(real(v)) || !vec.IsFinite(imag(v)) {
			return nil, fmt.Errorf("%w: the symbol is %v at %s, for the frequency at index %d",
				core.ErrNotFinite, v, core.Place(i%d.n, d.shape), i/d.n)
		}
	}
	return d, nil
}

func (d *Discrete) check() error {
	if d == nil || d.n == 0 {
		return fmt.Errorf("%w: no symbol was given; make one with symbol.NewDiscrete", core.ErrInvalid)
	}
	return nil
}
