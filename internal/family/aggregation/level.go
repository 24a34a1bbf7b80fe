package aggregation

import (
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A level is a graph Laplacian with a ground term. Most of its nodes are the cells of a grid. The
// others are extras, each at the place of some cell, and follow the grid in a vector.
type level[T simd.Float] struct {
	*layout
	// weights holds for each axis those of the upper faces of the cells.
	weights []T
	// ground is nil if there is none.
	ground []T
	// gain is ω over the diagonal. It is negative unless a node is a cell of its block's main part.
	gain []T
	// homes holds the cell of each extra. The last few are ghosts: copies of the nodes of other processes, which have no row.
	homes  []int32
	ghosts int
	// halo brings those up to date, and each of the halves one colour.
	halo   route
	halves [2]route
	// onward, if not nil, leads to a next level that other processes share than this one.
	onward *onward
	// parts holds what is irregular in each slab.
	parts []irregular
	// edges are those of the rows.
	edges []edge[T]
	// nodes counts those that have an edge, in all the processes.
	nodes int
	// twice means that a solve on this level takes two cycles.
	twice bool
}

// An irregular is what the kernels leave to plain loops in one slab.
type irregular struct {
	// rows has them by colour. Each list has the cells and then, from extras on, the extras.
	rows   [2][]row
	extras [2]int
	// strays are the cells that belong to another part than their block's main one.
	strays []stray
	// offspring is the range of the next level's extras that come from the slab.
	offspring [2]int
}

// A row holds the edges of a node that are not faces of the grid: those that
// wrap around, and those of extras. Every extra has one.
type row struct {
	node, parent int32 // which is on the next level, or none
	from, to     int32 // in the list of edges
}

type edge[T simd.Float] struct {
	to     int32
	weight T
}

type stray struct{ node, parent int32 }

// length returns that of a vector.
func (l *level[T]) length() int { return l.size + padded(len(l.homes)) }

// home returns the cell at whose place a node lies.
func (l *level[T]) home(node int32) int32 {
	if int(node) < l.size {
		return node
	}
	return l.homes[int(node)-l.size]
}

func (l *level[T]) blockOf(node int32) int {
	_, block := l.locate(l.home(node))
	return block
}

func (l *level[T]) groundOf(node int32) T {
	if l.ground == nil {
		return 0
	}
	return l.ground[node]
}

// borrow returns room that may hold anything, and is not given back.
func borrow[E any](env *vec.Env, n int) []E {
	if n < par.Block {
		return make([]E, n)
	}
	x, _ := vec.BorrowAs[E](env, n)
	return x
}

// zeroed returns a vector that may have served before.
func zeroed[T simd.Float](env *vec.Env, n int) []T {
	if n < par.Block {
		return vec.Make[T](n)
	}
	x, _ := vec.BorrowAs[T](env, n)
	env.Range(n, func(lo, hi int) { clear(x[lo:hi]) })
	return x
}
