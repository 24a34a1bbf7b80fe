package vec

import (
	"sync"
	"syscall"
	"unsafe"
	"weak"

	"github.com/matprobe/matprobe/internal/kernel/par"
)

// Long vectors ask for 2 MiB pages, as NumPy's do. With small ones, touching fresh vectors
// takes longer than a well-preconditioned solve. Only pages that lie wholly inside an
// allocation of our own are advised, so the shorter vectors share slabs.
const (
	smallPage = 4 << 10
	hugePage  = 2 << 20
	slabBytes = 4 * hugePage
	// maxSlabs bounds the waste, as one live vector keeps its whole slab.
	maxSlabs = 4
)

var slabs struct {
	sync.Mutex
	all [maxSlabs]struct {
		start weak.Pointer[byte]
		used  int
	}
}

// allocateLong returns zeroed memory that starts on a page.
func allocateLong(bytes int) []byte {
	if bytes <= slabBytes/2 {
		if memory := cutFromSlab(bytes); memory != nil {
			memory[0], memory[bytes-1] = 0, 0 // two threads that met a new huge page would each clear one
			return memory
		}
	}
	if bytes < hugePage/2 {
		return make([]byte, bytes)
	}
	return onHugePages(bytes)
}

// cutFromSlab returns nil if every slab is full and in use.
func cutFromSlab(bytes int) []byte {
	slabs.Lock()
	defer slabs.Unlock()
	for i := range slabs.all {
		s := &slabs.all[i]
		start := s.start.Value()
		if start == nil {
			start = &onHugePages(slabBytes)[0]
			s.start, s.used = weak.Make(start), 0
		}
		if s.used+bytes <= slabBytes {
			memory := unsafe.Slice(start, slabBytes)[s.used:][:bytes:bytes]
			s.used += par.Count(bytes, smallPage) * smallPage
			return memory
		}
	}
	return nil
}

// onHugePages allocates enough to start on a huge page. An end of under a quarter of one keeps small pages.
func onHugePages(bytes int) []byte {
	advised := (bytes + hugePage*3/4) / hugePage * hugePage
	memory := make([]byte, hugePage+max(bytes, advised))
	memory = memory[-uintptr(unsafe.Pointer(&memory[0]))%hugePage:]
	_ = syscall.Madvise(memory[:advised], syscall.MADV_HUGEPAGE) // it is only advice
	return memory[:bytes:bytes]
}
