package stencil

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A Laplacian is Σₐ Weight[a]·(−u₋ + 2u − u₊) + Shift·u. The weight of an axis
// with several cells is positive, and the shift is not negative. Its mesh is never a slab.
type Laplacian struct {
	*mesh.Mesh
	Weight []float64
	Shift  float64
	// Spectral replaces each second difference, on periodic axes, by the exact second derivative.
	Spectral bool
}

// AxisEigenvalue returns what index m of an axis adds to an eigenvalue.
func (l Laplacian) AxisEigenvalue(axis, m int) float64 {
	n := l.Shape[axis]
	if l.Spectral {
		angle := 2 * math.Pi * float64(min(m, n-m)) / float64(n)
		return l.Weight[axis] * angle * angle
	}
	return l.Weight[axis] * l.Axes[axis].Basis().Eigenvalue(m, n)
}

// Eigenvalue returns that of a mode.
func (l Laplacian) Eigenvalue(m fft.Mode) float64 {
	sum := l.Shift
	for a := range l.Shape {
		sum += l.AxisEigenvalue(a, m[a])
	}
	return sum
}

// Bounds returns the least eigenvalue above 0, and about the greatest. They are 1 if l is 0.
func (l Laplacian) Bounds() (least, most float64) {
	var lowest fft.Mode
	most = l.Shift
	for a, n := range l.Shape {
		if l.AxisEigenvalue(a, n-1) < l.AxisEigenvalue(a, 0) { // sines are listed from the roughest down
			lowest[a] = n - 1
		}
		if n > 1 || l.Axes[a].Grounded() {
			most += 4 * l.Weight[a]
		}
	}
	if most == 0 {
		return 1, 1
	}
	if least = l.Eigenvalue(lowest); least > 0 {
		return least, most
	}
	least = most
	for a, n := range l.Shape {
		if n > 1 {
			least = min(least, l.AxisEigenvalue(a, 1))
		}
	}
	return least, most
}

// Gap returns the least eigenvalue above 0 without the shift.
func (l Laplacian) Gap() float64 {
	l.Shift = 0
	least, _ := l.Bounds()
	return least
}

// Diagonal returns our part of the diagonal, walls included.
func (l Laplacian) Diagonal(env *vec.Env) []float64 {
	d := []float64{l.Shift}
	for a, axis := range l.Axes {
		w, n := l.Weight[a], axis.Cells
		line := slices.Repeat([]float64{2 * w}, n)
		line[0] -= axis.BasisEnds()[mesh.Lower].Ghost() * w
		line[n-1] -= axis.BasisEnds()[mesh.Upper].Ghost() * w
		if a == 0 && env.Peers != nil {
			line = line[env.Offset()/axis.Stride : env.Starts[env.Peers.Rank()+1]/axis.Stride]
			n = len(line)
		}
		grown := env.Borrow(len(d) * n)
		for i, v := range d {
			simd.Affine(grown[i*n:][:n], 1, line, v)
		}
		d = grown
	}
	return d
}
