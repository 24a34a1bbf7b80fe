package par

import (
	"context"
	"runtime"
	"sync/atomic"
)

// Block is the number of vector entries in one piece of a loop.
const Block = 8192

// minWork is the number of entries below which threads cost more than they save.
const minWork = Block

// streaming discounts a plain pass over vectors, which gains less: they would move between the cores' caches.
const streaming = 4

// A Team runs loops. The zero value has as many threads as the process may use.
type Team struct {
	// Limit, if positive, is the most threads that a loop takes.
	Limit int
	// watched holds the context for as long as [Team.Interruptibly] runs.
	watched *atomic.Pointer[context.Context]
}

// ProcessLimit limits every team, if it is positive.
var ProcessLimit atomic.Int64

// Cores bounds a team whatever GOMAXPROCS says, as threads that poll must not outnumber
// them. Only tests change it.
var Cores = runtime.NumCPU()

// Threads returns the most threads that a loop takes.
func (t Team) Threads() int {
	threads := min(runtime.GOMAXPROCS(0), Cores)
	for _, limit := range [...]int{t.Limit, int(ProcessLimit.Load())} {
		if limit > 0 {
			threads = min(threads, limit)
		}
	}
	return threads
}

// For calls body(i) for each i in [0, n). The calls run concurrently if work,
// the rough number of vector entries that they touch in all, is worth it.
func (t Team) For(n, work int, body func(i int)) {
	if n > 1 && work >= minWork {
		if threads := min(n, t.Threads()); threads > 1 {
			t.spread(n, threads, body)
			return
		}
	}
	for i := range n {
		t.Poll()
		body(i)
	}
}

// Range calls body on the blocks [lo, hi) that cover [0, n).
func (t Team) Range(n int, body func(lo, hi int)) {
	t.For(Count(n, Block), n/streaming, func(i int) { body(i*Block, min(n, (i+1)*Block)) })
}

// Count returns the number of pieces of the given size that cover n.
func Count(n, size int) int { return (n + size - 1) / size }

// maxPartials bounds the partial results that a reduction keeps.
const maxPartials = 64

// Reduce merges body(i) for i in [0, n) in a fixed order. It returns the zero
// value if n is 0.
func Reduce[T any](t Team, n, work int, body func(i int) T, merge func(a, b T) T) T {
	fold := func(lo, hi int) (total T) {
		for i := lo; i < hi; i++ {
			if t.Poll(); i == lo {
				total = body(i)
			} else {
				total = merge(total, body(i))
			}
		}
		return total
	}
	if n < 2 || work < minWork {
		return fold(0, n)
	}
	partials := make([]T, min(n, maxPartials))
	t.For(len(partials), work, func(g int) { partials[g] = fold(g*n/len(partials), (g+1)*n/len(partials)) })
	total := partials[0]
	for _, p := range partials[1:] {
		total = merge(total, p)
	}
	return total
}

// ReduceRange merges body over the blocks [lo, hi) that cover [0, n).
func ReduceRange[T any](t Team, n int, body func(lo, hi int) T, merge func(a, b T) T) T {
	return Reduce(t, Count(n, Block), n/streaming, func(i int) T { return body(i*Block, min(n, (i+1)*Block)) }, merge)
}
