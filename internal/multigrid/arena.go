package multigrid

import (
	"sync"
	"unsafe"

	"github.com/matprobe/matprobe/internal/vec"
)

// An arena cuts slices from a few large slabs, and can hand them out again.
// Touching fresh memory would otherwise be the greater part of the set-up.
type arena struct {
	mu       sync.Mutex
	slabSize int
	slabs    []slab
}

type slab struct {
	words []float64
	used  int
}

// newArena returns an arena for a matrix of n rows.
func newArena(n int) *arena { return &arena{slabSize: min(8*n, 1<<22)} }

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

func (a *arena) words(n int) []float64 {
	a.mu.Lock()
	defer a.mu.Unlock()
	for i := range a.slabs {
		if s := &a.slabs[i]; s.used+n <= len(s.words) {
			s.used += n
			return s.words[s.used-n : s.used]
		}
	}
	words := vec.New(max(n, a.slabSize))
	a.slabs = append(a.slabs, slab{words, n})
	return words[:n]
}

// reset takes back everything that was taken.
func (a *arena) reset() {
	for i := range a.slabs {
		a.slabs[i].used = 0
	}
}
