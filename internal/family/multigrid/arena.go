package multigrid

import (
	"slices"
	"sync"
	"unsafe"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// An arena cuts slices that die together from slabs of scratch memory. Touching fresh
// memory would otherwise be the greater part of the set-up.
type arena struct {
	env         *vec.Env
	slabSize    int
	mu          sync.Mutex
	slabs, rest [][]float64 // rest is the unused end of each slab
}

// newArena has slabs that a solver can take over as its vectors.
func (s *workshop) newArena() *arena { return &arena{env: s.Env, slabSize: s.size + s.size/2} }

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
	a.mu.Lock()
	defer a.mu.Unlock()
	i := slices.IndexFunc(a.rest, func(rest []float64) bool { return len(rest) >= n })
	if i < 0 {
		slab := a.env.BorrowSlab(max(n, a.slabSize))
		i, a.slabs, a.rest = len(a.rest), append(a.slabs, slab), append(a.rest, slab)
	}
	words, a.rest[i] = a.rest[i][:n], a.rest[i][n:]
	return words
}

// release returns all that was taken.
func (a *arena) release() {
	a.env.Return(a.slabs...)
	a.slabs, a.rest = nil, nil
}
