package stencil

import (
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Islands is the span of the islands that are not grounded. It is safe for concurrent use.
//
// An island is a set of unknowns that are coupled to each other and to no others. Unless
// something grounds it, as a shift or a Dirichlet wall does, the vector that is 1 on it and
// 0 elsewhere is a null vector. An insulating cell is an island of one cell.
//
// A vector is cut into the blocks of package par, and a piece is the part of an island
// in one block. The pieces are summed in parallel, and then added up in order.
type Islands struct {
	core.Offer
	size, dim, lone int
	blocks          []block
	islandOf        []int32   // by piece
	cells           []float64 // by island, of those that have more than one
	sums            *vec.Pool[[]float64]
	wide            spanning
}

// spanning lists the islands that have cells on several processes. The labels are places in Islands.cells.
type spanning struct {
	peers.Layout
	members []Member
	count   int
}

// complete adds to the sums of our islands what the other processes have of them.
func (w *spanning) complete(byIsland []float64) {
	sums := make([]float64, w.count)
	for _, m := range w.members {
		sums[m.Island] = byIsland[m.Label]
	}
	w.Peers.Sum(sums)
	for _, m := range w.members {
		byIsland[m.Label] = sums[m.Island]
	}
}

type block struct{ lone, shared []run }

// A run is the cells [lo, hi) of one piece, or a stretch of lone cells.
type run struct{ lo, hi, piece int32 }

// longRun is the length from which a call to a vector kernel pays.
const longRun = 32

// The labels of a cell that is in no island of several cells.
const groundLabel, loneLabel = 0, -1

// newIslands takes the label of each cell, the size of each label, and the numbers of all the islands and of the lone cells.
func newIslands(label []int32, sizes []int, dim, lone int, wide spanning) *Islands {
	s := &Islands{size: len(label), dim: dim, lone: lone, wide: wide, blocks: make([]block, par.Count(len(label), par.Block))}
	for _, size := range sizes[1:] {
		s.cells = append(s.cells, float64(size))
	}
	wide.complete(s.cells)
	var lones, shared []run
	pieces := make([]int32, len(s.cells)) // how many there were once an island had got its latest
	for k := range s.blocks {
		b, first, end := &s.blocks[k], int32(len(s.islandOf)), min(len(label), (k+1)*par.Block)
		lones, shared = lones[:0], shared[:0]
		for lo, hi := k*par.Block, 0; lo < end; lo = hi {
			for hi = lo + 1; hi < end && label[hi] == label[lo]; {
				hi++
			}
			if id := label[lo] - 1; label[lo] == loneLabel {
				lones = append(lones, run{lo: int32(lo), hi: int32(hi)})
			} else if label[lo] != groundLabel {
				if pieces[id] <= first {
					s.islandOf = append(s.islandOf, id)
					pieces[id] = int32(len(s.islandOf))
				}
				shared = append(shared, run{int32(lo), int32(hi), pieces[id] - 1})
			}
		}
		b.lone, b.shared = slices.Clone(lones), slices.Clone(shared)
	}
	s.Offer = core.NewOffer(s, s)
	s.sums = vec.NewVectorPool(len(s.islandOf) + len(s.cells))
	return s
}

// Dim returns the number of islands, lone cells included.
func (s *Islands) Dim() int { return s.dim }

// Lone returns the number of islands of one cell.
func (s *Islands) Lone() int { return s.lone }

// Remove subtracts from x its mean on each island.
func (s *Islands) Remove(x []float64) error {
	if err := s.wide.Peers.Agree(core.Len("x", x, s.size)); err != nil {
		return err
	}
	s.Project(vec.Default, x)
	return nil
}

// Project is Remove as a kernel.
func (s *Islands) Project(env *vec.Env, x []float64) {
	s.withMeans(env, x, func(k int, byPiece []float64) {
		b := &s.blocks[k]
		for _, r := range b.shared {
			subtract(x[r.lo:r.hi], byPiece[r.piece])
		}
		for _, r := range b.lone {
			clear(x[r.lo:r.hi])
		}
	})
}

// Means replaces x by its part in the null space.
func (s *Islands) Means(env *vec.Env, x []float64) {
	s.withMeans(env, x, func(k int, byPiece []float64) {
		b, first, whole := &s.blocks[k], int32(k*par.Block), x[k*par.Block:min(len(x), (k+1)*par.Block)]
		own := slices.Clone(whole)
		clear(whole)
		for _, r := range b.shared {
			simd.Affine(x[r.lo:r.hi], 0, x[r.lo:], byPiece[r.piece])
		}
		for _, r := range b.lone {
			copy(x[r.lo:r.hi], own[r.lo-first:])
		}
	})
}

// withMeans visits each block, concurrently, with the mean of x on the island of each piece.
func (s *Islands) withMeans(env *vec.Env, x []float64, visit func(k int, byPiece []float64)) {
	sums := s.sums.Get()
	defer s.sums.Put(sums)
	clear(sums)
	byPiece, byIsland := sums[:len(s.islandOf)], sums[len(s.islandOf):]
	env.For(len(s.blocks), s.size, func(k int) {
		for _, r := range s.blocks[k].shared {
			byPiece[r.piece] += sum(x[r.lo:r.hi])
		}
	})
	for piece, island := range s.islandOf {
		byIsland[island] += byPiece[piece]
	}
	s.wide.complete(byIsland)
	for piece, island := range s.islandOf {
		byPiece[piece] = byIsland[island] / s.cells[island]
	}
	env.For(len(s.blocks), s.size, func(k int) { visit(k, byPiece) })
}

func sum(x []float64) (total float64) {
	if len(x) >= longRun {
		return simd.Sum(x)
	}
	for _, v := range x {
		total += v
	}
	return total
}

func subtract(x []float64, mean float64) {
	if len(x) >= longRun {
		simd.Affine(x, 1, x, -mean)
		return
	}
	for i := range x {
		x[i] -= mean
	}
}
