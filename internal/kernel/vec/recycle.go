package vec

import (
	"slices"
	"sync"
	"weak"
)

// Touching fresh memory costs several passes over it, so the vectors that a set-up
// is done with are handed on to the solve. The garbage collector frees the rest.
var spare struct {
	sync.Mutex
	vectors []weak.Pointer[[]float64]
}

// spareKeeper keeps a spare vector alive through one collection.
var spareKeeper sync.Pool

const maxSpare = 64

// Recycle gives up vectors that the caller will never use again.
func Recycle(vectors ...[]float64) {
	spare.Lock()
	defer spare.Unlock()
	spare.vectors = slices.DeleteFunc(spare.vectors, func(p weak.Pointer[[]float64]) bool { return p.Value() == nil })
	for _, x := range vectors {
		if len(x) >= minSpare && len(spare.vectors) < maxSpare {
			spare.vectors = append(spare.vectors, weak.Make(&x))
			spareKeeper.Put(&x)
		}
	}
}

// minSpare is the length below which the allocator does as well.
const minSpare = 1 << 13

// Borrow is [New] for a vector whose entries may be anything.
func Borrow(n int) []float64 {
	spare.Lock()
	for i, p := range slices.Backward(spare.vectors) {
		if x := p.Value(); x != nil && len(*x) >= n && len(*x) <= n+n/2 {
			spare.vectors = slices.Delete(spare.vectors, i, i+1)
			spare.Unlock()
			return (*x)[:n:n]
		}
	}
	spare.Unlock()
	return New(n)
}
