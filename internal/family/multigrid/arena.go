package multigrid

import (
	"slices"
	"sync"
	"unsafe"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A stock holds the slabs of memory that no arena is using. Touching fresh
// memory would otherwise be the greater part of the set-up.
type stock struct {
	*vec.Env
	mu       sync.Mutex // guards the arenas too
	slabSize int
	free     [][]float64
}

// newStock has slabs that a solver can take over as vectors of length n.
func newStock(env *vec.Env, n int) *stock { return &stock{Env: env, slabSize: n + n/2} }

// get returns the smallest slab with n words.
func (s *stock) get(n int) []float64 {
	best := -1
	for i, slab := range s.free {
		if len(slab) >= n && (best < 0 || len(slab) < len(s.free[best])) {
			best = i
		}
	}
	if best < 0 {
		return s.Borrow(max(n, s.slabSize))
	}
	slab := s.free[best]
	s.free = slices.Delete(s.free, best, best+1)
	return slab
}

// An arena cuts slices that die together from the slabs of a stock.
type arena struct {
	stock       *stock
	slabs, rest [][]float64 // rest is the unused end of each slab
}

// take returns n entries that may hold anything.
func take[T uint8 | int32 | float64 | link](a *arena, n int) []T {
	if n == 0 {
		return nil
	}
	var entry T
	words := a.words((n*int(unsafe.Sizeof(entry)) + 7) / 8)
	return unsafe.Slice((*T)(unsafe.Pointer(&words[0])), n)
}

func clone[T int32 | float64](a *arena, x []T) []T {
	y := take[T](a, len(x))
	copy(y, x)
	return y
}

func (a *arena) words(n int) (words []float64) {
	a.stock.mu.Lock()
	defer a.stock.mu.Unlock()
	i := slices.IndexFunc(a.rest, func(rest []float64) bool { return len(rest) >= n })
	if i < 0 {
		slab := a.stock.get(n)
		i, a.slabs, a.rest = len(a.rest), append(a.slabs, slab), append(a.rest, slab)
	}
	words, a.rest[i] = a.rest[i][:n], a.rest[i][n:]
	return words
}

// release returns all that was taken to the stock.
func (a *arena) release() {
	a.stock.free = append(a.stock.free, a.slabs...)
	a.slabs, a.rest = nil, nil
}
