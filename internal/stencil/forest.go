package stencil

import (
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// A Forest groups unknowns into islands. It is a union-find structure in which no
// parent comes after its child, and whose node 0 is the ground.
type Forest struct{ parent []int32 }

// NewForest returns n unknowns with no couplings.
func NewForest(n int) Forest {
	parent := make([]int32, n+1)
	for i := range parent {
		parent[i] = int32(i)
	}
	return Forest{parent}
}

// Join couples the unknowns i and j.
func (f Forest) Join(i, j int) {
	if f.parent[i+1] != f.parent[j+1] {
		a, b := f.root(int32(i+1)), f.root(int32(j+1))
		f.parent[max(a, b)] = min(a, b)
	}
}

// Ground takes the null vector from the island of unknown i.
func (f Forest) Ground(i int) { f.Join(i, -1) }

func (f Forest) root(node int32) int32 {
	for p := f.parent; p[node] != node; node = p[node] {
		p[node] = p[p[node]]
	}
	return node
}

// NullSpace returns nil, [krylov.Constants] or [*Islands]. It uses up the forest.
func (f Forest) NullSpace() krylov.NullSpace {
	labels, sizes := f.Labels()
	switch {
	case len(sizes) == 1:
		return nil
	case len(sizes) == 2 && sizes[0] == 0:
		return krylov.Constants{}
	}
	return newIslands(labels, sizes)
}

// NullSpace returns the null space, or nil.
func (f *Faces) NullSpace(env *vec.Env) krylov.NullSpace {
	if !f.Insulating {
		if f.Floats() {
			return krylov.Constants{}
		}
		return nil
	}
	forest := NewForest(f.Size)
	for i, d := range f.RowSums(env) {
		if d > 0 {
			forest.Ground(i)
		}
	}
	for a, axis := range slices.Backward(f.Axes) {
		stride, period := axis.Stride, axis.Period()
		for first := 0; first < f.Size; first += period {
			for k, w := range f.Weight[a][first:][:period] {
				if w > 0 && k+stride < period {
					forest.Join(first+k, first+k+stride)
				} else if w > 0 {
					forest.Join(first+k, first+k+stride-period)
				}
			}
		}
	}
	return forest.NullSpace()
}

// Labels returns the number of each unknown's island, from 1 on or 0 if that is grounded, and
// the size of each. It uses up the forest.
func (f Forest) Labels() (labels []int32, sizes []int) {
	label, sizes := f.parent, []int{0}
	for node := 1; node < len(label); node++ {
		if int(label[node]) == node {
			label[node], sizes = int32(len(sizes)), append(sizes, 0)
		} else {
			label[node] = label[label[node]]
		}
		sizes[label[node]]++
	}
	return label[1:], sizes
}
