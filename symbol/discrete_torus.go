package symbol

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// maxDiscreteCells keeps a table of n² complex values within 256 MiB.
const maxDiscreteCells = 4096

// A torus numbers the cells of a periodic grid, and its frequencies likewise.
type torus struct {
	shape []int
	n     int
	index [][3]int     // of each cell along each axis
	roots []complex128 // exp(2πi j/n)
	plan  *fft.Plan
}

func newTorus(g *fdgrid.Grid) (torus, error) {
	if err := core.Grid(g); err != nil {
		return torus{}, err
	}
	if !g.IsPeriodic() {
		return torus{}, fmt.Errorf("%w: a symbol needs a periodic grid, but the boundaries are %v", core.ErrInvalid, g.Boundaries())
	}
	n := g.Size()
	if n > maxDiscreteCells {
		return torus{}, fmt.Errorf("%w: the %v grid has %d cells, and a table of its symbol is limited to %d; use an Expansion",
			core.ErrInvalid, g, n, maxDiscreteCells)
	}
	t := torus{g.Shape(), n, make([][3]int, n), make([]complex128, n), fft.NewPlan(vec.Default, g.Shape())}
	for i := range n {
		t.roots[i] = cmplx.Rect(1, 2*math.Pi*float64(i)/float64(n))
		for axis, rest := len(t.shape)-1, i; axis >= 0; axis-- {
			t.index[i][axis], rest = rest%t.shape[axis], rest/t.shape[axis]
		}
	}
	return t, nil
}

func torusOfMatrix(g *fdgrid.Grid, m mat.CMatrix) (torus, error) {
	if err := core.NotNil("the matrix", m); err != nil {
		return torus{}, err
	}
	t, err := newTorus(g)
	if rows, cols := m.Dims(); err == nil && (rows != t.n || cols != t.n) {
		err = fmt.Errorf("%w: the matrix is %dx%d, but the %v grid has %d cells", core.ErrShape, rows, cols, g, t.n)
	}
	return t, err
}

// number returns the number of the cell or frequency with the given indices, wrapped.
func (t torus) number(indices []int) (i int) {
	for axis, m := range t.shape {
		i = i*m + (indices[axis]%m+m)%m
	}
	return i
}

// add returns the number of the sum of two frequencies.
func (t torus) add(j, k int) int {
	a, b := t.index[j], t.index[k]
	return t.number([]int{a[0] + b[0], a[1] + b[1], a[2] + b[2]})
}

// negate returns the number of the opposite frequency.
func (t torus) negate(k int) int {
	a := t.index[k]
	return t.number([]int{-a[0], -a[1], -a[2]})
}

// wave returns exp(2πi ξ·x) for cell i and frequency k.
func (t torus) wave(i, k int) complex128 {
	var turns int
	for axis, m := range t.shape {
		turns += t.index[i][axis] * t.index[k][axis] * (t.n / m)
	}
	return t.roots[turns%t.n]
}

// analyse replaces z by its Fourier coefficients, the means of z·exp(−2πi ξ·x).
func (t torus) analyse(z []complex128) {
	re, im := vec.New(t.n), vec.New(t.n)
	for i, v := range z {
		re[i], im[i] = real(v)/float64(t.n), imag(v)/float64(t.n)
	}
	ofRe, ofIm := make([]complex128, t.plan.SpectrumLen()), make([]complex128, t.plan.SpectrumLen())
	t.plan.Forward(vec.Default, ofRe, re)
	t.plan.Forward(vec.Default, ofIm, im)
	last := t.shape[len(t.shape)-1]
	for h := range ofRe {
		k := h/(last/2+1)*last + h%(last/2+1)
		z[t.negate(k)] = cmplx.Conj(ofRe[h]) + 1i*cmplx.Conj(ofIm[h])
		z[k] = ofRe[h] + 1i*ofIm[h]
	}
}

// synthesise undoes analyse.
func (t torus) synthesise(z []complex128) {
	for i, v := range z {
		z[i] = cmplx.Conj(v)
	}
	t.analyse(z)
	for i, v := range z {
		z[i] = cmplx.Conj(v) * complex(float64(t.n), 0)
	}
}
