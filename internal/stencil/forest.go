package stencil

import (
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/peers"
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
func (f Forest) NullSpace() krylov.NullSpace { return f.nullSpace(spanning{}) }

// nullSpace takes the islands that span several processes, with the root of each for its label.
func (f Forest) nullSpace(wide spanning) krylov.NullSpace {
	for _, m := range wide.members {
		f.parent[m.Label] = -m.Label
	}
	// A child marks its root, with the sign, so that a lone cell needs no label of its own.
	label, sizes, lone := f.parent, []int{0}, 0
	for node := len(label) - 1; node > 0; node-- {
		if parent := label[node]; parent > 0 && int(parent) != node && label[parent] == parent {
			label[parent] = -parent
		}
	}
	for node := 1; node < len(label); node++ {
		switch int(label[node]) {
		case node:
			label[node], lone = loneLabel, lone+1
			continue
		case -node:
			label[node], sizes = int32(len(sizes)), append(sizes, 0)
		default:
			label[node] = label[label[node]]
		}
		sizes[label[node]]++
	}
	for k, m := range wide.members {
		wide.members[k].Label = label[m.Label] - 1
	}
	dim, grounded := len(sizes)-1-len(wide.members)+lone, sizes[0]
	peers.Add(wide.Peers, &dim, &grounded, &lone)
	switch dim += wide.count; {
	case dim == 0:
		return nil
	case dim == 1 && grounded == 0:
		return krylov.Constants{}
	}
	return newIslands(label[1:], sizes, dim, lone, wide)
}

// NullSpace returns the null space, or nil.
func (f *Faces) NullSpace(env *vec.Env) krylov.NullSpace {
	if !f.Insulating {
		if f.Floats() {
			return krylov.Constants{}
		}
		return nil
	}
	parent, loan := vec.BorrowAs[int32](env, f.Size+1)
	defer env.Return(loan)
	env.Range(len(parent), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			parent[i] = int32(i)
		}
	})
	forest := Forest{parent}
	// Each share of the grid joins its own cells at once with the others, and the faces between two shares follow.
	const share = 32 * par.Block
	crossing := make([][][2]int32, par.Count(f.Size, share))
	env.For(len(crossing), f.Size, func(k int) {
		lo, hi := k*share, min(f.Size, (k+1)*share)
		f.eachOpenFace(lo, hi, func(i, j int) {
			if j >= lo && j < hi {
				forest.Join(i, j)
			} else {
				crossing[k] = append(crossing[k], [2]int32{int32(i), int32(j)})
			}
		})
	})
	for _, faces := range crossing {
		for _, face := range faces {
			forest.Join(int(face[0]), int(face[1]))
		}
	}
	room := blocks.Get()
	defer blocks.Put(room)
	for lo := 0; lo < f.Size && !f.Floats(); lo += par.Block {
		for k, d := range f.RowSumRange(room[:min(par.Block, f.Size-lo)], lo) {
			if d > 0 {
				forest.Ground(lo + k)
			}
		}
	}
	wide := spanning{Layout: f.Layout()}
	if f.Peers() != nil {
		wide.members, wide.count = forest.joinSlabs(f)
	}
	return forest.nullSpace(wide)
}

// eachOpenFace visits the upper faces of some cells that conduct.
func (f *Faces) eachOpenFace(from, to int, visit func(i, j int)) {
	room := blocks.Get()
	defer blocks.Put(room)
	for lo := from; lo < to; lo += par.Block {
		for a, axis := range slices.Backward(f.Axes) {
			period := axis.Period()
			end := lo - lo%period + period
			for k, w := range f.WeightRange(room[:min(par.Block, to-lo)], a, lo) {
				if w > 0 {
					for lo+k >= end {
						end += period
					}
					if j := lo + k + axis.Stride; j < end {
						visit(lo+k, j)
					} else {
						visit(lo+k, j-period)
					}
				}
			}
		}
	}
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
