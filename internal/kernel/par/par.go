package par

// Block is the number of vector entries in one piece of a loop.
const Block = 8192

// minWork is the number of entries below which threads cost more than they save.
const minWork = Block

// streaming discounts a plain pass over vectors, which gains less: they would move between the cores' caches.
const streaming = 4

// For calls body(i) for each i in [0, n). The calls run concurrently if work,
// the rough number of vector entries that they touch in all, is worth it.
func For(n, work int, body func(i int)) {
	if n < 2 || work < minWork {
		for i := range n {
			body(i)
		}
		return
	}
	spread(n, body)
}

// Range calls body on the blocks [lo, hi) that cover [0, n).
func Range(n int, body func(lo, hi int)) {
	For(Count(n, Block), n/streaming, func(i int) { body(i*Block, min(n, (i+1)*Block)) })
}

// Count returns the number of pieces of the given size that cover n.
func Count(n, size int) int { return (n + size - 1) / size }

// maxPartials bounds the partial results that a reduction keeps.
const maxPartials = 64

// Reduce merges body(i) for i in [0, n) in a fixed order. It returns the zero
// value if n is 0.
func Reduce[T any](n, work int, body func(i int) T, merge func(a, b T) T) T {
	fold := func(lo, hi int) (total T) {
		for i := lo; i < hi; i++ {
			if i == lo {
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
	spread(len(partials), func(g int) { partials[g] = fold(g*n/len(partials), (g+1)*n/len(partials)) })
	total := partials[0]
	for _, p := range partials[1:] {
		total = merge(total, p)
	}
	return total
}

// ReduceRange merges body over the blocks [lo, hi) that cover [0, n).
func ReduceRange[T any](n int, body func(lo, hi int) T, merge func(a, b T) T) T {
	return Reduce(Count(n, Block), n/streaming, func(i int) T { return body(i*Block, min(n, (i+1)*Block)) }, merge)
}

// Sum adds body over the blocks [lo, hi) that cover [0, n).
func Sum(n int, body func(lo, hi int) float64) float64 { return ReduceRange(n, body, Add) }

// Add is the merge of a sum.
func Add(a, b float64) float64 { return a + b }
