package stencil

import (
	"cmp"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A Bridge joins two pieces of a medium, each named by [Piece], across a seam or around an axis.
type Bridge struct{ From, To int64 }

// Piece returns a name for a label of ours that no other process uses.
func Piece(m *mesh.Mesh, label int32) int64 { return int64(m.Peers().Rank())<<32 | int64(label) }

// Bridges returns those across our lower seam, each once. The label of a cell is that of its piece, and open tells whether a face conducts.
func Bridges(m *mesh.Mesh, label func(cell int) int32, open func(face int) bool) (bridges []Bridge) {
	var own, theirs [2][]int64
	m.EachSeam(0, m.Size, func(end, _, lo, hi int) {
		own[end], theirs[end] = make([]int64, hi-lo), make([]int64, hi-lo)
		for face := range own[end] {
			own[end][face] = Piece(m, label(lo+face))
		}
	})
	peers.Trade(m.Peers(), theirs, own)
	for face, piece := range own[mesh.Lower] {
		if b := (Bridge{theirs[mesh.Lower][face], piece}); open(face) && (bridges == nil || b != bridges[len(bridges)-1]) {
			bridges = append(bridges, b)
		}
	}
	return Distinct(bridges)
}

// Distinct sorts some bridges, and drops the repeats.
func Distinct(bridges []Bridge) []Bridge {
	slices.SortFunc(bridges, func(p, q Bridge) int { return cmp.Or(cmp.Compare(p.From, q.From), cmp.Compare(p.To, q.To)) })
	return slices.Compact(bridges)
}

// A Member is one of our pieces, and the island that it is part of.
type Member struct{ Label, Island int32 }

// Spanning numbers the islands that cross a seam, alike on all ranks. It returns our pieces of them, and how many there are in all.
func Spanning(m *mesh.Mesh, label func(cell int) int32, open func(face int) bool) (members []Member, count int) {
	bridges := peers.Concat(m.Peers(), Bridges(m, label, open))
	pieces := make([]int64, 0, 2*len(bridges))
	for _, b := range bridges {
		pieces = append(pieces, b.From, b.To)
	}
	slices.Sort(pieces)
	pieces = slices.Compact(pieces)
	forest := NewForest(len(pieces))
	for _, b := range bridges {
		from, _ := slices.BinarySearch(pieces, b.From)
		to, _ := slices.BinarySearch(pieces, b.To)
		forest.Join(from, to)
	}
	islands, sizes := forest.Labels()
	for k, piece := range pieces {
		if piece == Piece(m, int32(piece)) {
			members = append(members, Member{int32(piece), islands[k] - 1})
		}
	}
	return members, len(sizes) - 1
}

// joinSlabs carries the ground across the seams, and joins our pieces of each island that still floats.
// It returns a node for each of those that we have a part of, and how many there are in all.
func (f Forest) joinSlabs(faces *Faces) (shared []Member, count int) {
	members, all := Spanning(faces.Mesh, func(i int) int32 { return f.root(int32(i + 1)) },
		func(face int) bool { return faces.Seams[mesh.Lower][face] > 0 })
	grounded := make([]float64, all)
	for _, m := range members {
		if m.Label == 0 {
			grounded[m.Island] = 1
		}
	}
	faces.Peers().Max(grounded)
	numbers, nodes := make([]int32, all), make([]int32, all) // of the floating ones, and the first of our nodes in each
	for island := range numbers {
		if numbers[island] = int32(count); grounded[island] == 0 {
			count++
		}
	}
	for _, m := range members {
		if grounded[m.Island] == 0 && nodes[m.Island] == 0 {
			nodes[m.Island], shared = m.Label, append(shared, Member{m.Label, numbers[m.Island]})
		}
		f.Join(int(m.Label)-1, int(nodes[m.Island])-1)
	}
	return shared, count
}
