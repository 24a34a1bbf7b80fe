package inspect

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// rounding is the relative size below which part of a product is taken for rounding error.
const rounding = 0x1p-47

// An Average is an operator that is no diffusion, averaged over the grid.
type Average struct {
	// Laplacian has the mean weight of the faces of each axis and the mean shift,
	// as magnitudes.
	stencil.Laplacian
	// RowSums is A·1. It is nil if that is zero, and the shift is then 0 too.
	RowSums []float64
	own     *mesh.Mesh
}

// meanOf averages a diffusion.
func meanOf(env *vec.Env, f *stencil.Faces) (stencil.Laplacian, error) {
	l := stencil.Laplacian{Mesh: f.Whole(), Weight: make([]float64, len(f.Axes))}
	if f.Shift != nil {
		l.Shift = mean(env, f.Size, l.Size, func(room []float64, lo int) []float64 { return f.Shift[lo:][:len(room)] })
	}
	for a, axis := range l.Axes {
		if count := l.Size / axis.Cells * axis.InnerFaces(); count > 0 {
			l.Weight[a] = mean(env, f.Size, count, func(room []float64, lo int) []float64 { return f.UpperRange(room, a, lo) })
		}
	}
	return l, complete(l)
}

// mean returns the sum of n values over count, even if that sum overflows. The values
// come a block at a time, and may be put in the room that is offered.
func mean(env *vec.Env, n, count int, block func(room []float64, lo int) []float64) float64 {
	with := func(unit float64) float64 {
		return env.SumRange(n, func(lo, hi int) float64 {
			room := env.Borrow(hi - lo)
			defer env.Return(room)
			values := block(room, lo)
			if unit != 1 {
				simd.Scale(room, 1/unit, values)
				values = room
			}
			return simd.Sum(values)
		}) / float64(count) * unit
	}
	if m := with(1); vec.IsFinite(m) {
		return m
	}
	return with(0x1p64)
}

// Average averages the operator with two products: one with a constant, which
// gives the row sums d, and one with a sum of waves, one along each axis. A
// stencil's A − diag(d) does not mix those waves, so the energy of each gives the
// weight of its axis. The null space may be nil.
func (s *Subject) Average(null krylov.NullSpace) (*Average, error) {
	env, n := s.Env, s.N
	m := &Average{Laplacian: stencil.Laplacian{Mesh: s.Mesh.Whole(), Weight: make([]float64, len(s.Mesh.Axes))}, own: s.Mesh}
	u, v, sums := env.Borrow(n), env.Borrow(n), env.Borrow(n)
	defer env.Return(u, v)
	env.Zero(u)
	env.Affine(u, 0, u, 1)
	if err := s.Probe(sums, u); err != nil {
		return nil, err
	}
	singular := false
	if null != nil {
		if err := Remove(env, null, u); err != nil {
			return nil, err
		}
		singular = env.MaxAbs(u) < 1e-6
	}
	waves := m.waves()
	own, first := waves, 3-len(m.Shape)
	own[first] = waves[first][s.Mesh.Planes.Offset():][:s.Mesh.Shape[0]]
	m.eachRow(env, own, u, func(row []float64, _ int, lead [2]float64) { simd.Affine(row, 1, own[2], lead[0]+lead[1]) })
	if err := s.Probe(v, u); err != nil {
		return nil, err
	}
	if !singular && env.MaxAbs(sums) > rounding*env.MaxAbs(v) {
		m.RowSums = sums
		env.Mul(u, u, sums)
		env.AddScaled(v, -1, u)
	} else {
		env.Return(sums)
	}
	if m.weigh(env, waves, own, v); m.RowSums != nil {
		m.setShift(env)
	}
	return m, complete(m.Laplacian)
}

// wavenumber returns that of the wave along an axis: about four cells a period,
// for which every face counts alike.
func wavenumber(n int) float64 { return 2 * math.Pi * float64((n+2)/4) / float64(n) }

// waves returns the wave along each axis, with leading axes of one cell added to make three.
func (m *Average) waves() [3][]float64 {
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
func (m *Average) eachRow(env *vec.Env, waves [3][]float64, field []float64, body func(row []float64, r int, lead [2]float64)) {
	n, inPlane := len(waves[2]), len(waves[1])
	rows, step := len(field)/n, par.Count(par.Block, n)
	env.For(par.Count(rows, step), len(field), func(i int) {
		for r := i * step; r < min(rows, (i+1)*step); r++ {
			body(field[r*n:][:n], r, [2]float64{waves[0][r/inPlane], waves[1][r%inPlane]})
		}
	})
}

// weigh sets each weight to the energy of its wave in the response, over that for a weight of 1. Own is our part of the waves.
func (m *Average) weigh(env *vec.Env, waves, own [3][]float64, response []float64) {
	var energies [3][]float64
	for i := range energies {
		energies[i] = make([]float64, len(response)/len(own[2]))
	}
	m.eachRow(env, own, response, func(row []float64, r int, lead [2]float64) {
		sum := simd.Sum(row)
		energies[0][r], energies[1][r], energies[2][r] = lead[0]*sum, lead[1]*sum, simd.Dot(row, own[2])
	})
	for axis, n := range m.Shape {
		padded, unit := axis+3-len(m.Shape), 0.0
		for i := range m.Axes[axis].InnerFaces() {
			step := waves[padded][(i+1)%n] - waves[padded][i]
			unit += step * step
		}
		if unit > 0 {
			m.Weight[axis] = math.Abs(env.Sum(energies[padded])) / (unit * float64(m.Size/n))
		}
	}
}

// setShift takes the mean of the row sums, without the terms of the walls.
func (m *Average) setShift(env *vec.Env) {
	f, sums := &stencil.Faces{Mesh: m.own}, vec.New(m.own.Size)
	env.Scale(sums, math.Copysign(1, env.Sum(m.RowSums)), m.RowSums)
	splitRowSums(env, f, sums, func(axis, _, _ int) float64 { return m.Weight[axis] })
	m.Shift = max(0, env.Sum(f.Shift)/float64(m.Size))
	if largest := env.MaxAbs(m.RowSums); !m.Grounded() && m.Shift < rounding*largest {
		m.Shift = largest // The row sums cancel, but constants are not null.
	}
}

// complete raises any weight that would add to the null space, and reports a Laplacian out of range.
func complete(l stencil.Laplacian) error {
	floor := rounding * max(l.Shift, slices.Max(l.Weight))
	for axis, n := range l.Shape {
		if n > 1 && l.Weight[axis] == 0 {
			l.Weight[axis] = floor
		}
	}
	if _, most := l.Bounds(); !vec.IsFinite(most) {
		return fmt.Errorf("%w: the eigenvalues of the operator overflow; change the units", core.ErrNotFinite)
	}
	return nil
}
