package estimate

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// rounding is the relative size below which part of a product is taken for rounding error.
const rounding = 0x1p-47

// A Model is an operator averaged over the grid.
type Model struct {
	// Laplacian has the mean weight of the faces of each axis and the mean shift,
	// as magnitudes.
	fft.Laplacian
	// RowSums is A·1. It is nil if that is zero, and the shift is then 0 too.
	RowSums []float64
	spacing []float64
}

var kinds = map[fdgrid.Boundary]fft.Kind{fdgrid.Periodic: fft.Periodic, fdgrid.Neumann: fft.Cosine, fdgrid.Dirichlet: fft.Sine}

func newModel(g *fdgrid.Grid) *Model {
	m := &Model{Laplacian: fft.Laplacian{Shape: g.Shape(), Weight: make([]float64, g.Dims())}, spacing: g.Spacing()}
	for _, b := range g.Boundaries() {
		m.Kinds = append(m.Kinds, kinds[b])
	}
	return m
}

// faceCount returns the number of faces between the cells of a line along an axis.
func (m *Model) faceCount(axis int) int {
	if n := m.Shape[axis]; n == 1 || m.Kinds[axis] != fft.Periodic {
		return n - 1
	}
	return m.Shape[axis]
}

// Diagonal returns the diagonal of the Laplacian, walls included.
func (m *Model) Diagonal() []float64 {
	d := []float64{m.Shift}
	for axis, n := range m.Shape {
		w := m.Weight[axis]
		line := slices.Repeat([]float64{2 * w}, n)
		wall := map[fft.Kind]float64{fft.Cosine: -w, fft.Sine: w}[m.Kinds[axis]]
		line[0] += wall
		line[n-1] += wall
		grown := vec.New(len(d) * n)
		for i, v := range d {
			simd.Affine(grown[i*n:][:n], 1, line, v)
		}
		d = grown
	}
	return d
}

// FromFaces averages a stencil.
func FromFaces(f *stencil.Faces, g *fdgrid.Grid) (*Model, error) {
	if !slices.Equal(f.Shape, g.Shape()) {
		return nil, fmt.Errorf("%w: the operator's grid is %s, not %v", check.ErrShape, check.Shape(f.Shape), g)
	}
	m := newModel(g)
	for axis := range f.Shape {
		if count := m.faceCount(axis); count > 0 {
			m.Weight[axis] = f.Total(axis) / float64(g.Size()/m.Shape[axis]*count)
		}
	}
	m.RowSums = f.Extra
	m.finish()
	return m, nil
}

// FromProducts averages an operator with two products: one with a constant, which
// gives the row sums d, and one with a sum of waves, one along each axis. A
// stencil's A − diag(d) does not mix those waves, so the energy of each gives the
// weight of its axis. The null space may be nil.
func FromProducts(a krylov.Operator, g *fdgrid.Grid, null krylov.NullSpace) (*Model, error) {
	m, n := newModel(g), g.Size()
	u, v, sums := vec.New(n), vec.New(n), vec.New(n)
	vec.Affine(u, 0, u, 1)
	if err := Product(a, sums, u); err != nil {
		return nil, err
	}
	singular := false
	if null != nil {
		if err := null.Remove(u); err != nil {
			return nil, fmt.Errorf("filtering the null space: %w", err)
		}
		singular = vec.MaxAbs(u) < 1e-6
	}
	waves := m.waves()
	m.eachRow(waves, u, func(row []float64, _ int, lead [2]float64) { simd.Affine(row, 1, waves[2], lead[0]+lead[1]) })
	if err := Product(a, v, u); err != nil {
		return nil, err
	}
	if !singular && vec.MaxAbs(sums) > rounding*vec.MaxAbs(v) {
		m.RowSums = sums
		vec.Mul(u, u, sums)
		vec.AddScaled(v, -1, u)
	}
	m.weigh(waves, v)
	m.finish()
	return m, nil
}

// wavenumber returns that of the wave along an axis: about four cells a period,
// for which every face counts alike.
func wavenumber(n int) float64 { return 2 * math.Pi * float64((n+2)/4) / float64(n) }

// waves returns the wave along each axis, with leading axes of one cell added to make three.
func (m *Model) waves() [3][]float64 {
	waves := [3][]float64{{0}, {0}, {0}}
	for axis, n := range m.Shape {
		if n > 1 {
			wave := make([]float64, n)
			for i := range wave {
				wave[i] = math.Cos(wavenumber(n) * float64(i))
			}
			waves[axis+3-len(m.Shape)] = wave
		}
	}
	return waves
}

// eachRow calls body, concurrently, on each row of a field with the values there of the two leading waves.
func (m *Model) eachRow(waves [3][]float64, field []float64, body func(row []float64, r int, lead [2]float64)) {
	n, inPlane := len(waves[2]), len(waves[1])
	rows, step := len(field)/n, par.Count(par.Block, n)
	par.For(par.Count(rows, step), len(field), func(i int) {
		for r := i * step; r < min(rows, (i+1)*step); r++ {
			body(field[r*n:][:n], r, [2]float64{waves[0][r/inPlane], waves[1][r%inPlane]})
		}
	})
}

// weigh sets each weight to the energy of its wave in the response, over that for a weight of 1.
func (m *Model) weigh(waves [3][]float64, response []float64) {
	var energies [3][]float64
	for i := range energies {
		energies[i] = make([]float64, len(response)/len(waves[2]))
	}
	m.eachRow(waves, response, func(row []float64, r int, lead [2]float64) {
		sum := simd.Sum(row)
		energies[0][r], energies[1][r], energies[2][r] = lead[0]*sum, lead[1]*sum, simd.Dot(row, waves[2])
	})
	for axis, n := range m.Shape {
		padded, unit := axis+3-len(m.Shape), 0.0
		for i := range m.faceCount(axis) {
			step := waves[padded][(i+1)%n] - waves[padded][i]
			unit += step * step
		}
		if unit > 0 {
			m.Weight[axis] = math.Abs(vec.Sum(energies[padded])) / (unit * float64(len(response)/n))
		}
	}
}

// finish sets the shift, and raises any weight that would add to the null space.
func (m *Model) finish() {
	if m.RowSums != nil {
		if largest := vec.MaxAbs(m.RowSums); largest == 0 {
			m.RowSums = nil
		} else if m.Shift = m.meanShift(); !m.hasWalls() && m.Shift < rounding*largest {
			m.Shift = largest // The row sums cancel, but constants are not null.
		}
	}
	floor := rounding * max(m.Shift, slices.Max(m.Weight))
	for axis, n := range m.Shape {
		if n > 1 && m.Weight[axis] == 0 {
			m.Weight[axis] = floor
		}
	}
}

// hasWalls reports whether Dirichlet walls make the Laplacian nonsingular.
func (m *Model) hasWalls() bool {
	for axis, kind := range m.Kinds {
		if kind == fft.Sine && m.Shape[axis] > 1 {
			return true
		}
	}
	return false
}

// meanShift returns the mean row sum without the terms of Dirichlet walls.
func (m *Model) meanShift() float64 {
	sums, walls := m.RowSums, 0.0
	stride := 1
	for axis := len(m.Shape) - 1; axis >= 0; axis-- {
		n := m.Shape[axis]
		switch {
		case m.Kinds[axis] != fft.Sine || n == 1:
		case n == 2:
			walls += 2 * m.Weight[axis]
		default:
			var interior []float64
			for slab := range slices.Chunk(sums, n*stride) {
				interior = append(interior, slab[stride:(n-1)*stride]...)
			}
			sums, n = interior, n-2
		}
		stride *= n
	}
	return max(0, math.Abs(vec.Sum(sums))/float64(len(sums))-walls)
}
